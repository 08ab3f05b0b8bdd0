"""How many frames a break in an ADTS stream has taken. ADTS has no timestamps to tell."""

from __future__ import annotations

from typing import NamedTuple

from ...media.source import Source
from ._reader import HEADER_BYTES, Reader
from .fields import Header

_LARGEST_FRAME = 8191  # bytes, which is what a header can state
_MOST_TRACED = 16  # frames; sync takes hold again after three good ones
_LONGEST_SECONDS = 60.0  # junk that would hold more audio than this is something else
_ONE_FRAME_TOLERANCE = 0.25  # the share by which most frames' sizes differ from the usual one


class Loss(NamedTuple):
    frames: int
    sure: bool  # False if they are estimated from the bitrate


def _stated_size(head: bytes) -> int:
    """Of the frame that starts with `head`; 0 if it has no header."""
    has_sync = len(head) >= HEADER_BYTES and head[0] == 0xFF and head[1] & 0xF6 == 0xF0
    return int.from_bytes(head[3:6], "big") >> 5 & _LARGEST_FRAME if has_sync else 0


def _trace_frames(
    source: Source, reader: Reader, like: Header, start: int, end: int
) -> tuple[int, int]:
    """Count frames from `start` while either the content or the header of each tells its size.

    Returns the count, and the offset that it has reached.
    """
    count = 0
    while start < end and count < _MOST_TRACED:
        data = source.peek(start, min(end - start, _LARGEST_FRAME + HEADER_BYTES))
        if size := reader.measure_block(like.rate_index, data[like.payload_start :]):
            size += like.payload_start
        stated = _stated_size(data)
        if stated > HEADER_BYTES and (start + stated == end or _stated_size(data[stated:])):
            size = stated
        if not size:
            break
        start, count = start + size, count + 1
    return count, start


def count_lost(source: Source, reader: Reader, like: Header, end: int, hole: int) -> Loss:
    """For the `hole` bytes before `end`, which follow the reader's latest frame."""
    intact, last_bytes, usual_bytes = reader.latest()
    start = end - hole if intact else end - hole - last_bytes
    count, reached = _trace_frames(source, reader, like, start, end)
    counted = not intact  # the latest frame has its time already
    if reached == end:
        return Loss(count - counted, True)
    rest = (end - reached) / usual_bytes
    if intact and not count and source.peek(start, 1) != b"\xff":
        # Damage seldom starts just where a frame does, so this junk was probably put in.
        is_frame = abs(rest - 1) <= _ONE_FRAME_TOLERANCE
        return Loss(int(is_frame), not is_frame)
    return _estimate(count - counted, rest, like)


def count_leading(source: Source, reader: Reader, like: Header, start: int, end: int) -> Loss:
    """For the bytes before the first frame that sync has found, which needs three in a row."""
    count, reached = _trace_frames(source, reader, like, start, end)
    if reached == end:
        return Loss(count, True)
    if not _stated_size(source.peek(start, HEADER_BYTES)):
        return Loss(0, True)  # the recording starts with junk, or in the middle of a frame
    later, later_end = _trace_frames(source, reader, like, end, source.size)
    usual_bytes = (later_end - end) / later if later else like.size
    return _estimate(count, (end - reached) / usual_bytes, like)


def _estimate(counted: int, rest: float, like: Header) -> Loss:
    """`rest` is how many usual frames fit in the bytes that could not be traced."""
    believed = rest * like.seconds <= _LONGEST_SECONDS
    return Loss(counted + max(round(rest), 1) if believed else 0, False)
