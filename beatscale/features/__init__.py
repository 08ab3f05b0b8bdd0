"""Features: rows of bytes at one frame rate, and the networks' inputs made from them."""
