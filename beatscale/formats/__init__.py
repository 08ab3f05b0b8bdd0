"""Results as other programs' files and tags, and annotations as people save them."""
