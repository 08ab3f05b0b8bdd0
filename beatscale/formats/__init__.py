"""Results as other programs' files, and annotations as people save them."""
