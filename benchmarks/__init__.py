"""Accuracy and speed beside the peers. Each module is a command; see docs/."""
