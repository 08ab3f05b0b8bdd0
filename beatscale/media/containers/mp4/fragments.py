"""A file in fragments, each with an index of its own, and the way on after a broken one."""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np

from ....core import limits
from ...checks import check_breaks
from ._fragments import NO_STAMP, Walk
from .boxes import check_boxes
from .movie import Movie, Track
from .packets import FARTHEST, Longs, Packets, check_packets

_NO_TRACK = -1


class Runs(NamedTuple):
    """The packets of one track, and a value for each run of them that lies end to end."""

    packets: Packets
    ends: Longs  # how many packets there are up to the run's end
    stamps: Longs  # the tick at which it starts, or NO_STAMP if the file does not say
    ticks: Longs  # its length
    broken_bytes: Longs  # passed over since the run before

    def lasting_steps(self, due: int) -> Longs:
        """The ticks by which each run starts later than the run before it has ended.

        A step counts only as far as the next run confirms it, since one stamp may be damaged.
        `due` is the tick at which the first run should start.
        """
        stamped = self.stamps != NO_STAMP
        late = self.stamps - (self.ticks.cumsum() - self.ticks) - due
        next_late = np.append(np.where(stamped[1:], late[1:], late[:-1]), late[-1:])
        low = np.where(stamped, np.minimum(late, next_late), -2 * FARTHEST)
        high = np.where(stamped, np.maximum(late, next_late), 2 * FARTHEST)
        # The sum of the steps is moved to lie between these bounds, so only new bounds can move it.
        changes = np.flatnonzero(np.diff(low, prepend=0) | np.diff(high, prepend=0))
        total, totals = 0, [0]
        for least, most in zip(low[changes].tolist(), high[changes].tolist(), strict=True):
            totals.append(total := least if total < least else most if total > most else total)
        steps: Longs = np.zeros_like(late)
        steps[changes] = np.diff(totals)
        return steps


def _walk(movie: Movie, track_number: int, most_runs: int) -> Walk:
    extensions = movie.boxes.children(movie.part(b"mvex"))
    fields = (movie.boxes.fields(box, "I4xII") for box in extensions if box.name == b"trex")
    walk = Walk(
        movie.source,
        movie.base,
        track_number,
        {number: (ticks, size) for number, ticks, size in fields},
        boxes=limits.MAX_MP4_FRAGMENT_BOXES,
        packets=limits.MAX_MP4_PACKETS,
        runs=most_runs,
        broken=limits.MAX_BREAKS,
    )
    walk.run(movie.box.end)
    check_boxes(movie.source.name, walk.boxes, limits.MAX_MP4_FRAGMENT_BOXES)
    check_packets(movie.source.name, walk.packets)
    check_breaks(movie.source.name, len(walk.broken))
    return walk


def read_runs(movie: Movie, track: Track, most: int = sys.maxsize) -> Runs:
    """The first `most` runs of a track. The fragments after them are not read."""
    walk = _walk(movie, track.number, most)
    columns = walk.offsets, walk.sizes, walk.ends, walk.stamps, walk.ticks, walk.broken_bytes
    offsets, sizes, *by_run = (np.frombuffer(column, np.int64) for column in columns)
    return Runs(Packets(offsets, sizes), *by_run)


def skip_broken_fragments(movie: Movie) -> dict[int, bytes]:
    """Patches for FFmpeg, by offset, that turn each broken fragment into a `free` box."""
    return {
        start: (end - start).to_bytes(4, "big") + b"free"
        for start, end in _walk(movie, _NO_TRACK, sys.maxsize).broken
        if end - start < 1 << 32
    }
