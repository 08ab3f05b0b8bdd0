"""The samples of a WAV stream, whose header seldom knows how many there will be.

Into a pipe, arecord states 2 GiB, sox and lame a little less, ffmpeg 4 GiB and mpg123 nothing.
"""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import FormatError
from ..media.checks import check_format
from .pipe import CHUNK_BYTES, Pipe

_SIGNATURE, _SIGNATURE_BYTES = re.compile(rb"(RIFF|RF64|BW64)....WAVE", re.DOTALL), 12
_CHUNK, _FORMAT = struct.Struct("<4sI"), struct.Struct("<HHIIHH")
_INTEGERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE  # format codes
_SUBFORMAT_AT = 24  # the extensible format's true code, in its chunk
_TYPES = {
    (_INTEGERS, 1): "u1", (_INTEGERS, 2): "<i2", (_INTEGERS, 3): "<i4", (_INTEGERS, 4): "<i4",
    (_FLOATS, 4): "<f4", (_FLOATS, 8): "<f8",
}  # fmt: skip
_LONGEST_HEADER = 16 << 20  # bytes; a cover picture may stand in it


class Header(NamedTuple):
    code: int
    rate: int
    channels: int
    width: int  # bytes for each value
    is_low: bool  # arecord's S24_LE, which has its 24 bits at the low end of 32
    size: int  # of the header
    stated: int  # bytes of samples
    trailing: int  # bytes in the chunks after them

    @property
    def is_plain(self) -> bool:
        """False if its samples need a decoder."""
        return (self.code, self.width) in _TYPES

    def samples(self, data: bytes) -> NDArray[Any]:
        """[sample, channel]"""
        if self.width == 3:
            wide = np.zeros((len(data) // 3, 4), np.uint8)
            wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            data = wide.tobytes()
        values = np.frombuffer(data, _TYPES[self.code, self.width]).reshape(-1, self.channels)
        return values << 8 if self.is_low else values


def peek_header(pipe: Pipe) -> Header | None:
    """None if no WAV file starts here."""
    if not _SIGNATURE.match(head := pipe.peek(_SIGNATURE_BYTES)):
        return None
    end, at, format = _CHUNK.size + _CHUNK.unpack_from(head)[1], _SIGNATURE_BYTES, b""
    while at < _LONGEST_HEADER and len(head := pipe.peek(_CHUNK.size, at)) == _CHUNK.size:
        (name, size), at = _CHUNK.unpack(head), at + _CHUNK.size
        if name == b"fmt ":
            format = pipe.peek(min(size, _SUBFORMAT_AT + 2), at)
        elif name == b"data" and len(format) >= _FORMAT.size:
            code, channels, rate, _, block, bits = _FORMAT.unpack_from(format)
            check_format(pipe.name, rate, channels)
            width = block // channels if not block % channels else 0
            is_low = (code, bits, width) == (_INTEGERS, 24, 4)
            if code == _EXTENSIBLE:
                code = int.from_bytes(format[_SUBFORMAT_AT:], "little")
            return Header(code, rate, channels, width, is_low, at, size, max(end - at - size, 0))
        at += size + size % 2
    raise FormatError(f"{pipe.name}: is WAV, but its header is cut short or damaged")


def _next_file(pipe: Pipe, header: Header) -> Header | None:
    """At the stated end. A finished file may have more chunks there, and another may follow."""
    if header.stated and header.trailing > 1 and _starts_chunk(pipe, header.stated % 2):
        pipe.skip(header.trailing)
    elif header.stated % 2 and _SIGNATURE.match(pipe.peek(_SIGNATURE_BYTES, 1)):
        pipe.skip(1)
    if (following := peek_header(pipe)) and not following.is_plain:
        raise FormatError(f"{pipe.name}: goes on in another WAV file, which is compressed")
    return following


def _starts_chunk(pipe: Pipe, offset: int) -> bool:
    return bool(re.match(rb"[ -~]{4}", pipe.peek(4, offset)))


def wav_samples(pipe: Pipe, header: Header) -> Iterator[tuple[NDArray[Any], int]]:
    """Samples and their rate, as they come and for as long as they do."""
    pipe.skip(header.size)
    left, partial = float(header.stated), b""  # `partial` is the start of a sample
    while True:
        if not left:
            left = math.inf
            if following := _next_file(pipe, header):
                header, left, partial = following, following.stated, b""
                pipe.skip(header.size)
                continue
        if not (data := pipe.read(int(min(left, CHUNK_BYTES)))):
            return
        left, data = left - len(data), partial + data
        whole = len(data) - len(data) % (header.channels * header.width)
        partial = data[whole:]
        yield header.samples(data[:whole]), header.rate
