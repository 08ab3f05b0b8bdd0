"""The samples of a WAV, AIFF, CAF or AU stream, whose header seldom knows how many there will be.

Into a pipe, arecord states 2 GiB, sox and lame a little less, ffmpeg 4 GiB and mpg123 nothing.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from ..errors import FormatError
from ..media.checks import check_format
from ..media.containers.riff.chunks import CHUNK_NAME
from ..media.containers.riff.header import FORMATS, Header, read_header
from ..media.sniff import libsndfile_format
from .pipe import CHUNK_BYTES, Pipe

_SIGNATURE_BYTES = 12


def _format_at(pipe: Pipe, offset: int) -> str | None:
    format = libsndfile_format(pipe.peek(offset, _SIGNATURE_BYTES))
    return format if format in FORMATS else None


def peek_header(pipe: Pipe) -> Header | None:
    """None unless a header of plain samples starts here."""
    format = _format_at(pipe, 0)
    header = read_header(pipe.peek, format) if format else None
    if header is None:
        return None
    check_format(pipe.name, header.encoding.rate, header.encoding.channels)
    return header if header.encoding.is_plain else None


def _next_file(pipe: Pipe, header: Header) -> Header | None:
    """At the stated end. A finished file may have more chunks there, and another may follow."""
    ends = (header.padding, 0)  # some writers leave out the padding
    has_more_chunks = header.stated and header.trailing > header.padding
    if has_more_chunks and any(CHUNK_NAME.match(pipe.peek(end, 4)) for end in ends):
        pipe.skip(header.trailing)
    elif _format_at(pipe, header.padding):
        pipe.skip(header.padding)
    pipe.skip_id3()
    following = peek_header(pipe)
    if following is None and (format := _format_at(pipe, 0)):
        raise FormatError(
            f"{pipe.name}: goes on in another {format} file, which is compressed or damaged"
        )
    return following


def plain_samples(pipe: Pipe, header: Header) -> Iterator[tuple[NDArray[Any], float]]:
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
        left, data, encoding = left - len(data), partial + data, header.encoding
        whole = len(data) - len(data) % (encoding.channels * encoding.width)
        partial = data[whole:]
        yield encoding.samples(data[:whole]), encoding.rate
