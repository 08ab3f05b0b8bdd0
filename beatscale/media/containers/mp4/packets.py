"""Where a track's packets lie, from the tables of the movie box, and their bytes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core import limits
from ....errors import LimitError
from ...source import Source
from .boxes import MISSING, VERSION_BYTES, Box, Boxes
from .movie import Movie, Track

Longs = NDArray[np.int64]
FARTHEST = 1 << 60  # offsets are held to this, past any file's end, so that no sum overflows
_BATCH_BYTES = 1 << 19  # of packets that are read at once
_BRIDGED_BYTES = 512  # between two packets; reading so few costs less than a further system call
_AFTER_COUNT = VERSION_BYTES + 4  # where the rows of most tables start


class Packets(NamedTuple):
    """In the order in which they are played. One of no size is lost, but keeps its time."""

    offsets: Longs
    sizes: Longs

    @classmethod
    def gap(cls, count: int) -> Packets:
        """Stand-ins for a time in which the file itself says that it has no audio."""
        return cls(*np.zeros((2, count), np.int64))

    @classmethod
    def join(cls, parts: list[Packets]) -> Packets:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def gap_count(self) -> int:
        return int(np.count_nonzero((self.offsets | self.sizes) == 0))

    def take(self, which: slice) -> Packets:
        return Packets(self.offsets[which], self.sizes[which])

    def within(self, source: Source, largest: int) -> Packets:
        """Those over `largest` bytes or outside the source are lost; at the end, they are gone."""
        inside = (self.offsets >= 0) & (self.offsets + self.sizes <= source.size)
        count = len(inside) - int(inside[::-1].argmax()) if inside.any() else 0
        sizes = np.where(inside & (self.sizes <= largest), self.sizes, 0)
        return Packets(np.where(inside, self.offsets, source.size)[:count], sizes[:count])

    def batches(self, source: Source) -> Iterator[tuple[bytes | memoryview, Longs, Longs]]:
        """Their bytes, a batch at a time, with each packet's start in those bytes and its size."""
        ends, done = self.sizes.copy(), 0
        ends[:-1] += self._between().clip(0, _BRIDGED_BYTES)
        ends.cumsum(out=ends)
        while done < len(ends):
            stop = int(ends.searchsorted(ends[done] + _BATCH_BYTES, "right"))
            batch, done = self.take(slice(done, stop)), stop
            yield *batch._read(source), batch.sizes

    def _between(self) -> Longs:
        """The bytes from each packet's end to the next one's start."""
        return np.diff(self.offsets) - self.sizes[:-1]

    def _read(self, source: Source) -> tuple[bytes | memoryview, Longs]:
        """Long stretches between the packets, such as video, are not touched."""
        ends, between = self.offsets + self.sizes, self._between()
        apart = (between < 0) | (between > _BRIDGED_BYTES)
        breaks = np.flatnonzero(apart)
        firsts = [int(self.offsets[0]), *self.offsets[breaks + 1].tolist()]
        spans = zip(firsts, [*ends[breaks].tolist(), int(ends[-1])], strict=True)
        parts = [source.read(first, end - first) for first, end in spans]
        starts = np.concatenate([[0], (self.sizes[:-1] + np.where(apart, 0, between)).cumsum()])
        return parts[0] if len(parts) == 1 else b"".join(parts), starts


def check_packets(name: str, count: int) -> None:
    if count > limits.MAX_MP4_PACKETS:
        raise LimitError(f"{name}: more than the limit of {limits.MAX_MP4_PACKETS:,} MP4 packets")


def _rows(boxes: Boxes, box: Box, kind: str, columns: int, most: int) -> Longs:
    return boxes.table(box, _AFTER_COUNT, min(boxes.fields(box, "I")[0], most), kind, columns)


def _lengths(runs: Longs, count: int) -> Longs:
    """The lengths of runs, cut off where they add up to `count`."""
    ends: Longs = np.minimum(runs.clip(0, count).cumsum(), count)
    return np.diff(ends, prepend=0)


class Tables:
    """A track's sample table box. Tables that disagree are followed as far as all of them go."""

    def __init__(self, movie: Movie, track: Track) -> None:
        self._movie, self._boxes = movie, movie.boxes
        self._parts = movie.boxes.named(track.tables)
        compact = b"stsz" not in self._parts
        self._sizes = self._part(b"stz2" if compact else b"stsz")
        first, stated = self._boxes.fields(self._sizes, "II")
        self._same_size: int = 0 if compact else first
        self._bits: int = first & 0xFF if compact else 32
        if self._same_size:
            room = movie.source.size // self._same_size
        elif self._bits in (8, 16, 32):  # the standard also has 4, which holds no frame of music
            room = 8 * (self._sizes.end - self._sizes.start - _AFTER_COUNT - 4) // self._bits
        else:
            room, self._bits = 0, 32
        self.count: int = max(min(stated, room), 0)  # a count is believed as far as bytes back it

    def _part(self, name: bytes) -> Box:
        return self._parts.get(name, MISSING)

    def packets(self) -> Packets:
        boxes, count = self._boxes, self.count
        check_packets(boxes.source.name, count)
        if self._same_size:
            sizes = np.full(count, self._same_size, np.int64)
        else:
            sizes = boxes.table(self._sizes, _AFTER_COUNT + 4, count, f">u{self._bits // 8}")[:, 0]
        name, kind = (b"co64", ">i8") if b"co64" in self._parts else (b"stco", ">u4")
        chunks = _rows(boxes, self._part(name), kind, 1, count)[:, 0].clip(-FARTHEST, FARTHEST)
        first_chunks, packets_each, _ = _rows(boxes, self._part(b"stsc"), ">u4", 3, count).T
        chunks_each = _lengths(np.diff(first_chunks, append=len(chunks) + 1), len(chunks))
        in_chunk = _lengths(packets_each.repeat(chunks_each), len(sizes))
        before = np.concatenate([[0], sizes.cumsum()])  # the bytes of all earlier packets
        shifts = chunks[: len(in_chunk)] - before[in_chunk.cumsum() - in_chunk] + self._movie.base
        offsets = shifts.repeat(in_chunk)
        offsets += before[: len(offsets)]
        return Packets(offsets, sizes[: len(offsets)])

    def times(self) -> Longs:
        """The tick at which each packet starts, and that at which the last ends."""
        counts, ticks = _rows(self._boxes, self._part(b"stts"), ">u4", 2, self.count).T
        return np.concatenate([[0], ticks.repeat(_lengths(counts, self.count)).cumsum()])
