"""The Xing, Info or VBRI frame that may open a stream, and what it says about the clock."""

from __future__ import annotations

from typing import NamedTuple

from .fields import Header

DECODER_DELAY = 529  # samples
_GAPLESS_ENCODERS = (b"LAME", b"Lavf", b"Lavc")  # those whose delay ffmpeg believes
_VBRI_OFFSET = 36
_HAS_FRAMES, _HAS_BYTES, _HAS_TOC, _HAS_QUALITY = 1, 2, 4, 8


class InfoFrame(NamedTuple):
    frames: int = 0  # of audio; 0 where not given
    size: int = 0  # of the stream in bytes, this frame included; 0 where not given
    delay: int | None = None  # samples that the encoder put first; None without a gapless tag
    padding: int = 0  # samples that it put last

    @property
    def skipped_samples(self) -> int:
        return 0 if self.delay is None else self.delay + DECODER_DELAY

    def dropped_samples(self, frames: int, header: Header) -> int:
        """ffmpeg drops the encoder's padding from the frames that the count says are the last."""
        padding = max(self.padding - DECODER_DELAY, 0) if self.frames else 0
        beyond = (frames - self.frames) * header.samples
        return 0 if beyond > 0 else max(padding + beyond, 0)


def _parse_xing(tag: bytes) -> InfoFrame:
    flags, position = int.from_bytes(tag[4:8], "big"), 8
    values = []
    for flag, width in ((_HAS_FRAMES, 4), (_HAS_BYTES, 4), (_HAS_TOC, 100), (_HAS_QUALITY, 4)):
        width *= bool(flags & flag)
        values.append(int.from_bytes(tag[position : position + width], "big"))
        position += width
    lame = tag[position : position + 24]
    if len(lame) < 24 or not lame.startswith(_GAPLESS_ENCODERS):
        return InfoFrame(values[0], values[1])
    gaps = int.from_bytes(lame[21:], "big")
    return InfoFrame(values[0], values[1], gaps >> 12, gaps & 0xFFF)


def parse_info_frame(frame: bytes, header: Header) -> InfoFrame | None:
    """What the frame says, or None if it is an ordinary frame of audio."""
    if header.layer != 3:
        return None
    # In a frame with a CRC, some encoders move the tag by the CRC's two bytes and some do not.
    for offset in (header.main_start - header.side_start + 4, header.main_start):
        if frame.startswith((b"Xing", b"Info"), offset):
            return _parse_xing(frame[offset:])
    if frame.startswith(b"VBRI", _VBRI_OFFSET):
        tag = frame[_VBRI_OFFSET:]
        return InfoFrame(int.from_bytes(tag[14:18], "big"), int.from_bytes(tag[10:14], "big"))
    return None
