"""What the header of a WAV, AIFF, CAF or AU stream says of its samples.

libsndfile reads these headers in a file. It needs to seek, so a stream's header is read here.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...source import Peek
from .chunks import stream_form

_DESCRIPTION_BYTES = 32  # as much of a format's chunk as is needed
_WAVE_KINDS, _WAVE_EXTENSIBLE = {1: "i", 3: "f"}, 0xFFFE  # format codes
_WAVE_SUBFORMAT_AT = 24  # the extensible format's true code, in its chunk
# By compression type: the byte order, the kind of number, and its bytes where the type fixes them.
_AIFC_TYPES = {
    b"NONE": (">", "i", 0), b"twos": (">", "i", 0), b"sowt": ("<", "i", 0), b"raw ": (">", "u", 1),
    b"in24": (">", "i", 3), b"in32": (">", "i", 4), b"fl32": (">", "f", 4), b"FL32": (">", "f", 4),
    b"fl64": (">", "f", 8), b"FL64": (">", "f", 8),
}  # fmt: skip
_CAF_FLOATS, _CAF_LITTLE_ENDIAN = 1, 2  # flags
_AU_TYPES = {2: ("i", 1), 3: ("i", 2), 4: ("i", 3), 5: ("i", 4), 6: ("f", 4), 7: ("f", 8)}
_WIDTHS = {"u": (1,), "i": (1, 2, 3, 4), "f": (4, 8)}


class Encoding(NamedTuple):
    rate: float
    channels: int
    order: str  # "<" or ">"
    kind: str  # NumPy's letter; empty if the samples are compressed
    width: int  # bytes for each value
    is_low: bool = False  # arecord's S24_LE, which has its 24 bits at the low end of 32

    @property
    def is_plain(self) -> bool:
        """False if the samples need a decoder."""
        return self.width in _WIDTHS.get(self.kind, ())

    def samples(self, data: bytes) -> NDArray[Any]:
        """[sample, channel]"""
        width = self.width
        if width == 3:
            wide, width = np.zeros((len(data) // 3, 4), np.uint8), 4
            high = slice(1, 4) if self.order == "<" else slice(0, 3)
            wide[:, high] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            data = wide.tobytes()
        values = np.frombuffer(data, f"{self.order}{self.kind}{width}").reshape(-1, self.channels)
        return values << 8 if self.is_low else values


class Header(NamedTuple):
    encoding: Encoding
    size: int  # of the header
    stated: int  # bytes of samples
    padding: int = 0  # bytes that align the chunk after the samples
    trailing: int = 0  # bytes after the samples, up to the file's stated end


def _wave_encoding(chunk: bytes, head: bytes) -> Encoding:
    order = ">" if head.startswith(b"RIFX") else "<"
    code, channels, rate, _, block, bits = struct.unpack_from(order + "HHIIHH", chunk)
    width = block // channels if channels and not block % channels else 0
    is_low = (_WAVE_KINDS.get(code), bits, width) == ("i", 24, 4)
    if code == _WAVE_EXTENSIBLE and len(chunk) >= _WAVE_SUBFORMAT_AT + 4:
        # In a big-endian file, sox swaps two bytes of the code and libsndfile swaps four.
        code = max(struct.unpack_from(order + "HH", chunk, _WAVE_SUBFORMAT_AT))
    kind = _WAVE_KINDS.get(code, "")
    return Encoding(
        rate, channels, order, "u" if (kind, width) == ("i", 1) else kind, width, is_low
    )


def _aiff_encoding(chunk: bytes, head: bytes) -> Encoding:
    # The rate is an 80-bit float, whose exponent has a bias of 16,383 and whose mantissa 63 places.
    channels, _, bits, exponent, mantissa = struct.unpack_from(">HIHHQ", chunk)
    rate = mantissa * 2.0 ** min(exponent - 16383 - 63, 0)
    compression = chunk[18:22] if head[8:12] == b"AIFC" else b"NONE"
    order, kind, width = _AIFC_TYPES.get(compression, (">", "", 0))
    return Encoding(rate, channels, order, kind, width or (bits + 7) // 8)


def _caf_encoding(chunk: bytes, head: bytes) -> Encoding:
    rate, codec, flags, block, _, channels, bits = struct.unpack_from(">d4s5I", chunk)
    is_packed = codec == b"lpcm" and 8 * block == channels * bits
    kind = ("f" if flags & _CAF_FLOATS else "i") if is_packed else ""
    return Encoding(rate, channels, "<" if flags & _CAF_LITTLE_ENDIAN else ">", kind, bits // 8)


# By format: the chunk that describes the samples, and its reader.
_DESCRIPTIONS: dict[str, tuple[bytes, Callable[[bytes, bytes], Encoding]]] = {
    "WAV": (b"fmt ", _wave_encoding),
    "AIFF": (b"COMM", _aiff_encoding),
    "CAF": (b"desc", _caf_encoding),
}
FORMATS = (*_DESCRIPTIONS, "AU")


def _au_header(head: bytes) -> Header:
    order = ">" if head.startswith(b".snd") else "<"
    size, stated, code, rate, channels = struct.unpack_from(order + "5I", head, 4)
    return Header(Encoding(rate, channels, order, *_AU_TYPES.get(code, ("", 0))), size, stated)


def _chunked_header(peek: Peek, head: bytes, format: str) -> Header | None:
    form, (description, read_encoding) = stream_form(peek), _DESCRIPTIONS[format]
    chunks, layout = form.up_to_audio(), form.layout
    if description not in chunks or (audio := chunks.get(layout.audio_chunk)) is None:
        return None
    encoding = read_encoding(form.content(chunks[description], _DESCRIPTION_BYTES), head)
    before = layout.preamble
    if format == "AIFF":  # its preamble may put the samples further on
        before += form.number(audio.start, 4)
    padding, trailing = -audio.size % layout.alignment, max(form.stated_end - audio.end, 0)
    return Header(encoding, audio.start + before, max(audio.size - before, 0), padding, trailing)


def read_header(peek: Peek, format: str) -> Header | None:
    """`format` is one of FORMATS. None unless the samples' description comes before them, whole."""
    head = peek(0, 24)
    try:
        return _au_header(head) if format == "AU" else _chunked_header(peek, head, format)
    except struct.error:
        return None
