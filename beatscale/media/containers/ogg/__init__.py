"""Ogg (RFC 3533): its pages, the codecs in it, and their packets on the one clock."""
