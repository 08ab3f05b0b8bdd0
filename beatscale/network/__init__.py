"""Inference: small temporal convolutional networks, for songs and streams, on one runtime."""
