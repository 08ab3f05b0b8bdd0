"""Rows of features on one grid of frames, whatever the sample rate.

A row's last byte is its level, in steps of 0.75 dB. The layouts are in csrc/features/rows.h.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bytes
from ..core.grid import FRAME_RATE
from ._kernels import interpolate_rows, loud_level
from .inputs import AUDIBLE_RANGE
from .kinds import Kind

_LOUD_SHARE = 0.02  # of the rows that set the loud level: a few clicks or a single crash do not
_MOST_EXPECTED = 600  # seconds; a damaged file may claim any length


class Features(NamedTuple):
    kind: Kind
    rows: Bytes  # [frame, feature]
    origin: float  # seconds at frame 0
    duration: float  # of the whole source
    warnings: tuple[str, ...]


def silence_level(rows: Bytes) -> int:
    """The level up to which a row is silent, relative to the loud rows."""
    return max(loud_level(rows, _LOUD_SHARE) - AUDIBLE_RANGE, 0)


class RowGrid:
    """Collects rows. The first one's time becomes the grid's origin.

    Room for the `seconds` that are expected saves copying the rows while they grow.
    """

    def __init__(self, kind: Kind, seconds: float = 0.0) -> None:
        self.kind, self.origin, self.count = kind, 0.0, 0
        self._rows = np.empty(
            (int(min(seconds, _MOST_EXPECTED) * FRAME_RATE), kind.width), np.uint8
        )
        self._last = np.empty((0, kind.width), np.uint8)

    @property
    def rows(self) -> Bytes:
        """Those so far, valid until more are added."""
        return self._rows[: self.count]

    def reserve(self, count: int) -> Bytes:
        """Room for `count` more rows, valid until the next call."""
        if self.count + count > len(self._rows):
            # In place: the system moves pages instead of holding two copies.
            size = self.count + count + self.count // 8
            self._rows.resize((size, self._rows.shape[1]), refcheck=False)
        self.count += count
        return self._rows[self.count - count : self.count]

    def add_made(
        self, make: Callable[[Bytes], None], count: int, time: float, period: float, stepped: bool
    ) -> None:
        """Like `add`, for `count` rows that `make` writes: in place, if they lie on the grid."""
        if not self.count:
            self.origin = time
        if self._lie_on_grid(time, period):
            make(rows := self.reserve(count))
            self._last = rows[-1:].copy()
        else:
            make(rows := np.empty((count, self.kind.width), np.uint8))
            self.add(rows, time, period, stepped)

    def _lie_on_grid(self, time: float, period: float) -> bool:
        first = (self.origin + self.count / FRAME_RATE - time) / period
        return abs(first) < 1e-3 and abs(1 / (FRAME_RATE * period) - 1) < 1e-9

    def add(self, rows: Bytes, time: float, period: float, stepped: bool = False) -> None:
        """Add rows that stand `period` seconds apart from `time` on.

        A frame between two rows takes a mix of them, or if they are `stepped` the nearer one.
        """
        if not self.count:
            self.origin = time
        step = 1 / (FRAME_RATE * period)
        first = (self.origin + self.count / FRAME_RATE - time) / period
        if self._lie_on_grid(time, period):
            self.reserve(len(rows))[:] = rows
        else:
            count = max(math.floor((len(rows) - 1 - first) / step + 1e-6) + 1, 0)
            joined = np.concatenate([self._last, rows])
            first += len(self._last)
            if stepped:
                # A tie goes to the earlier row, whatever rounding has done to it.
                nearest = np.arange(count) * step + (first + 0.5 - 1e-6)
                joined.take(nearest.astype(np.intp), 0, self.reserve(count), "clip")
            else:
                interpolate_rows(joined, first, step, self.reserve(count))
        self._last = rows[-1:].copy()

    def finish(self, duration: float, warnings: list[str]) -> Features:
        return Features(self.kind, self._rows[: self.count], self.origin, duration, tuple(warnings))
