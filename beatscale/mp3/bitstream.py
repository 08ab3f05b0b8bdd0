"""Pickles from the first release name these classes by this module."""

from ..codecs.mp3.bitstream import Info, Mdct, SideInfo

__all__ = ["Info", "Mdct", "SideInfo"]
