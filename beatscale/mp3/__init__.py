"""An MP3's bitstream as arrays: its header fields, side information and MDCT lines.

Names are those of ISO/IEC 11172-3. Times are the centres of the granules' windows, in seconds as
`ffmpeg -i file.mp3` decodes the file; the first may be negative, within the encoder's delay.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..codecs.mp3.bitstream import Info, Mdct, SideInfo, info, mdct, side_info

__all__ = ["Info", "Mdct", "SideInfo", "info", "mdct", "side_info"]


def __getattr__(name: str) -> object:
    # On first use: `detect` needs none of these, and its start-up counts.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ..codecs.mp3 import bitstream

    return getattr(bitstream, name)


def __dir__() -> list[str]:
    return __all__
