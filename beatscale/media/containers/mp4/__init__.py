"""MP4, M4A, M4B and QuickTime files (ISO/IEC 14496-12): only the boxes that lead to the audio.

What the standard calls a sample is here a packet: one coded frame. A tick is a track's unit of
time. Offsets are those of the source, which may have a tag before the first box.
"""
