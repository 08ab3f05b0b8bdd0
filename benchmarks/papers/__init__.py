"""The papers' experiments, repeated on our data."""
