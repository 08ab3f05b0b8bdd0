"""The fields of an MP4 file that state offsets in it, which move when the movie box grows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import limits
from ..media.containers.mp4.boxes import VERSION_BYTES, Box, Boxes
from ..media.containers.mp4.fragments import skip_broken_fragments
from ..media.containers.mp4.movie import Movie
from .container import TagError

_AFTER_COUNT = VERSION_BYTES + 4
_CHUNK_OFFSET_BYTES = {b"stco": 4, b"co64": 8}
_HAS_BASE = 1  # a flag of a track fragment's header
_IN_THIS_FILE = 1  # a flag of a data reference
_UNMOVABLE = "it has {}, whose offsets would be wrong after tagging"


class Offsets(NamedTuple):
    """A column of a table."""

    start: int
    count_: int
    width: int  # bytes of an offset
    stride: int  # bytes of a row

    @property
    def end(self) -> int:
        return self.start + (self.count_ - 1) * self.stride + self.width

    def moved(self, movie: Movie, by: int) -> bytes:
        """The table, with `by` added to the offsets of what follows the movie box."""
        data = bytearray(movie.source.read(self.start, self.end - self.start))
        column: NDArray[Any] = np.ndarray(self.count_, f">u{self.width}", data, 0, (self.stride,))
        follows = column >= np.uint64(movie.box.end - movie.base)
        if follows.any() and int(column.max()) + by >> 8 * self.width:
            raise TagError("its audio would move past the 4 GiB that its index can state")
        column[follows] = column[follows] + by if by >= 0 else column[follows] - -by
        return bytes(data)


def _column(box: Box, skip: int, count: int, width: int, stride: int) -> Iterator[Offsets]:
    """A count is believed as far as bytes back it."""
    room = (box.end - box.start - skip - width) // stride + 1
    if min(count, room) > 0:
        yield Offsets(box.start + skip, min(count, room), width, stride)


def _in_tracks(movie: Movie, boxes: Boxes) -> Iterator[Offsets]:
    for track in (part for part in movie.parts if part.name == b"trak"):
        media = boxes.find(track, b"mdia", b"minf")
        references = boxes.find(media, b"dinf", b"dref")
        entries = boxes.children(references._replace(start=references.start + _AFTER_COUNT))
        if any(
            not boxes.flags(e) & _IN_THIS_FILE and e.end - e.start > VERSION_BYTES for e in entries
        ):
            raise TagError(_UNMOVABLE.format("a track in another file"))
        for box in boxes.children(boxes.find(media, b"stbl")):
            if width := _CHUNK_OFFSET_BYTES.get(box.name):
                yield from _column(box, _AFTER_COUNT, boxes.fields(box, "I")[0], width, width)
            elif box.name == b"saio":
                raise TagError(_UNMOVABLE.format("an encrypted track"))


def _in_fragment(boxes: Boxes, fragment: Box) -> Iterator[Offsets]:
    for part in boxes.children(fragment):
        if part.name == b"traf" and boxes.flags(header := boxes.find(part, b"tfhd")) & _HAS_BASE:
            yield from _column(header, _AFTER_COUNT, 1, 8, 8)


def _in_seek_table(boxes: Boxes, table: Box) -> Iterator[Offsets]:
    """A row has a time, a fragment's offset, and three numbers of one to four bytes."""
    _, lengths, count = boxes.fields(table, "III")
    width = 8 if boxes.content(table, 1) == b"\1" else 4
    stride = 2 * width + sum((lengths >> shift & 3) + 1 for shift in (0, 2, 4))
    return _column(table, VERSION_BYTES + 12 + width, count, width, stride)


def find_offsets(movie: Movie) -> list[Offsets]:
    """In the file's order. A TagError if there are others, which we cannot bring up to date."""
    boxes = Boxes(movie.source, limits.MAX_MP4_FRAGMENT_BOXES)
    if movie.in_fragments and skip_broken_fragments(movie):
        raise TagError("it has a damaged fragment; repair that first")
    found, top = list(_in_tracks(movie, boxes)), list(boxes.children(movie.whole))
    for box in top:
        if box.name == b"moof":
            found += _in_fragment(boxes, box)
        elif box.name == b"mfra":
            tables = (table for table in boxes.children(box) if table.name == b"tfra")
            found += (column for table in tables for column in _in_seek_table(boxes, table))
        elif box.name == b"moov" and box.head != movie.box.head:
            raise TagError(_UNMOVABLE.format("a second movie box"))
        elif box.name == b"sidx" and box.head < movie.box.head:  # it counts from its own end
            raise TagError(_UNMOVABLE.format("a segment index before its movie box"))
    for box in top + movie.parts:
        inside = box._replace(start=box.start + VERSION_BYTES)
        if box.name == b"meta" and boxes.find(inside, b"iloc").name:
            raise TagError(_UNMOVABLE.format("a table of items"))
    return sorted(found)
