"""Inference: small temporal convolutional networks, run by our own C."""
