"""Our own codecs, which turn bytes into granules on the one clock. `audio.py` lists them."""
