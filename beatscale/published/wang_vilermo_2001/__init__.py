"""Y. Wang and M. Vilermo, "A Compressed Domain Beat Detector Using MP3 Audio Bitstreams", 2001.

The paper's error concealment is `beatscale.concealment`.
"""
