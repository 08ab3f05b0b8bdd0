"""An MP3's bitstream as arrays: its header fields, side information and MDCT lines.

Names are those of ISO/IEC 11172-3. Times are the centres of the granules' windows, in seconds as
`ffmpeg -i file.mp3` decodes the file; the first may be negative, within the encoder's delay.
"""

from .bitstream import Info, Mdct, SideInfo, info, mdct, side_info

__all__ = ["Info", "Mdct", "SideInfo", "info", "mdct", "side_info"]
