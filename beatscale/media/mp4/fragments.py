"""A file in fragments, each with an index of its own, and the way on after a broken one."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core import limits
from ..source import Source
from .boxes import HEAD_BYTES, MISSING, VERSION_BYTES, Box, Boxes
from .movie import Movie, Track
from .packets import FARTHEST, Longs, Packets, check_packets

_BROKEN = b"????"  # stands for the bytes from a broken box up to the next fragment
_SEARCH_BYTES = 1 << 18
_BOX_NAME = re.compile(rb"[a-z][a-z0-9 ]{3}")
_FRAGMENT = re.compile(rb"moof\0\0\0\x10mfhd")

# The flags of a track fragment's header, and of a run. Most say that a field is there.
_BASE, _DESCRIPTION, _USUAL_TICKS, _USUAL_SIZE, _BASE_IS_FRAGMENT = 1, 2, 8, 0x10, 0x20000
_HEADER_FIELDS = {_BASE: "Q", _DESCRIPTION: "I", _USUAL_TICKS: "I", _USUAL_SIZE: "I"}
_OFFSET, _FIRST_FLAGS, _TICKS, _SIZE = 1, 4, 0x100, 0x200
_RUN_COLUMNS = (_TICKS, _SIZE, 0x400, 0x800)


class Run(NamedTuple):
    """Packets of one track that lie end to end."""

    packets: Packets
    stamp: int | None  # the tick at which they start, if the file says
    ticks: int
    broken_bytes: int  # passed over since the run before


def _next_fragment(source: Source, offset: int) -> int | None:
    for first in range(offset + 4, source.size, _SEARCH_BYTES):
        if found := _FRAGMENT.search(source.peek(first, _SEARCH_BYTES + 2 * HEAD_BYTES)):
            return first + found.start() - 4
    return None


def _fragments(boxes: Boxes, offset: int) -> Iterator[Box]:
    """Each fragment's index, or a _BROKEN box in its place."""
    source, index = boxes.source, None  # the latest, until its data is seen to follow
    while offset < source.size:
        box = boxes.at(offset, source.size)
        if box and box.end <= source.size and _BOX_NAME.fullmatch(box.name):
            yield from filter(None, [index])
            offset, index = box.end, box if box.name == b"moof" else None
            continue
        broken = index.head if index else offset
        if (following := _next_fragment(source, broken + HEAD_BYTES)) is None:
            break
        yield Box(_BROKEN, broken, broken, following)
        offset, index = following, None
    yield from filter(None, [index])


def skip_broken_fragments(movie: Movie) -> dict[int, bytes]:
    """Patches for FFmpeg, by offset, that turn each broken fragment into a `free` box."""
    patches: dict[int, bytes] = {}
    for box in _fragments(Boxes(movie.source, limits.MAX_MP4_FRAGMENT_BOXES), movie.box.end):
        if box.end - box.head >= 1 << 32 or len(patches) >= limits.MAX_BREAKS:
            break
        if box.name == _BROKEN:
            patches[box.head] = (box.end - box.head).to_bytes(4, "big") + b"free"
    return patches


class Fragments:
    """One pass over the fragments. All tracks are read, since one's data may follow another's."""

    def __init__(self, movie: Movie) -> None:
        self._movie, self._boxes = movie, Boxes(movie.source, limits.MAX_MP4_FRAGMENT_BOXES)
        extensions = movie.boxes.children(movie.part(b"mvex"))
        fields = (movie.boxes.fields(box, "I4xII") for box in extensions if box.name == b"trex")
        self._usual = {n: {_USUAL_TICKS: ticks, _USUAL_SIZE: size} for n, ticks, size in fields}
        self._data_end = 0  # of the latest run
        self._count = 0  # of the packets of the track that is asked for

    def runs(self, track: Track) -> Iterator[Run]:
        broken_bytes = 0
        for index in _fragments(self._boxes, self._movie.box.end):
            if index.name == _BROKEN:
                broken_bytes += index.end - index.head
                continue
            self._data_end = index.head
            for part in self._boxes.children(index):
                for run in self._read_part(index, part, track) if part.name == b"traf" else ():
                    yield run._replace(broken_bytes=broken_bytes)
                    broken_bytes = 0

    def _read_header(self, box: Box) -> tuple[int, int, dict[int, int]]:
        """The track's number, the flags, and the fields by their flags."""
        flags = self._boxes.flags(box)
        present = {flag: code for flag, code in _HEADER_FIELDS.items() if flags & flag}
        number, *values = self._boxes.fields(box, "I" + "".join(present.values()))
        return number, flags, self._usual.get(number, {}) | dict(zip(present, values, strict=True))

    def _read_part(self, index: Box, part: Box, track: Track) -> Iterator[Run]:
        boxes = self._boxes
        children = list(boxes.children(part))
        named = {box.name: box for box in children}
        number, flags, fields = self._read_header(named.get(b"tfhd", MISSING))
        if _BASE in fields:
            self._data_end = self._movie.base + fields[_BASE]
        elif flags & _BASE_IS_FRAGMENT:
            self._data_end = index.head
        base = self._data_end
        stamp = boxes.fields(named[b"tfdt"], "I", "Q")[0] if b"tfdt" in named else None
        for box in children:
            if box.name != b"trun":
                continue
            offset, count, columns = self._read_run(box)
            start = min(self._data_end if offset is None else base + offset, FARTHEST)
            size = fields.get(_USUAL_SIZE, 0)
            if _SIZE not in columns:  # a count is believed as far as bytes back it
                count = min(count, max(boxes.source.size - start, 0) // size if size else 0)
            self._data_end = start + _total(columns.get(_SIZE), count, size)
            if number == track.number and count:
                self._count += count
                check_packets(boxes.source.name, self._count)
                sizes = columns[_SIZE] if _SIZE in columns else np.full(count, size, np.int64)
                ticks = _total(columns.get(_TICKS), count, fields.get(_USUAL_TICKS, 0))
                yield Run(Packets(sizes.cumsum() - sizes + start, sizes), stamp, ticks, 0)
                stamp = None

    def _read_run(self, box: Box) -> tuple[int | None, int, dict[int, Longs]]:
        """Its data's offset from the base, its count of packets, and its columns by their flags."""
        head = self._boxes.content(box, VERSION_BYTES + 8).ljust(VERSION_BYTES + 8, b"\0")
        flags, count, offset = struct.unpack(">IIi", head)
        present, columns = [flag for flag in _RUN_COLUMNS if flags & flag], {}
        if present:
            skip = VERSION_BYTES + 4 * (1 + bool(flags & _OFFSET) + bool(flags & _FIRST_FLAGS))
            most = min(count, limits.MAX_MP4_PACKETS + 1)
            table = self._boxes.table(box, skip, most, ">u4", len(present))
            count, columns = len(table), dict(zip(present, table.T, strict=True))
        return offset if flags & _OFFSET else None, count, columns


def _total(column: Longs | None, count: int, usual: int) -> int:
    return count * usual if column is None else int(column[:count].sum())
