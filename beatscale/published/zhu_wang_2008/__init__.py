"""J. Zhu and Y. Wang, "Complexity-Scalable Beat Detection with MP3 Audio Bitstreams", 2008.

The three detectors, `cbd`, `tbd` and `pbd`, differ in their features and share their `stages`.
"""
