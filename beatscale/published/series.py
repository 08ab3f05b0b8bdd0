"""Features as the papers have them: real values at the source's own granule or frame rate."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Doubles, Floats, Ints
from ..core.grid import FRAME_RATE

PAPER_RATE = 44100  # Hz: the rate for which the papers give samples, lines and granules
TINY = 1e-30  # keeps the divisors of silence above zero
_SAME_TIME = 0.25  # frames: values that start this near to the grid's next frame are on the grid


class Series(NamedTuple):
    values: Floats  # [frame, feature]
    origin: float  # seconds at frame 0
    period: float  # seconds from one frame to the next
    duration: float  # of the whole source
    warnings: tuple[str, ...]

    def times(self, frames: NDArray[Any]) -> Doubles:
        return np.asarray(self.origin + frames * self.period, np.float64)

    def scaled(self, granules: float) -> int:
        """A paper's count of granules at 44.1 kHz, as frames of this series."""
        return max(round(granules / FRAME_RATE / self.period), 1)


class SeriesGrid:
    """Collects frames on the time grid of the first ones. Those at another rate are resampled."""

    def __init__(self, width: int) -> None:
        self._parts = [np.zeros((0, width), np.float32)]
        self._origin, self._period, self._count = 0.0, 1 / FRAME_RATE, 0

    def add(self, values: Floats, time: float, period: float) -> None:
        if not len(values):
            return
        if not self._count:
            self._origin, self._period = time, period
        # Where the grid's next frames fall, as indices into `values`.
        first = (self._origin + self._count * self._period - time) / period
        step = self._period / period
        if abs(first) > _SAME_TIME or step != 1:
            places = first + step * np.arange(max(math.ceil((len(values) - 0.5 - first) / step), 0))
            values = values.take(np.rint(places).astype(np.intp), axis=0, mode="clip")
        self._parts.append(values)
        self._count += len(values)

    def finish(self, duration: float, warnings: list[str]) -> Series:
        values = np.concatenate(self._parts)
        return Series(values, self._origin, self._period, duration, tuple(warnings))


def unit_scale(series: Series, values: NDArray[Any]) -> tuple[Doubles, Floats]:
    """A curve's times, and its values from 0 to 1."""
    top = max(float(values.max(initial=0)), TINY)
    return series.times(np.arange(len(values))), np.asarray(values / top, np.float32)


def moving_sum(values: Floats | Doubles, reach: int) -> Doubles:
    """Over each value and `reach` more on either side, as far as there are any."""
    if not len(values):
        return np.zeros(0)
    # With a running sum, rounding errors from a loud passage would drown a quiet one after it.
    return np.convolve(values, np.ones(2 * reach + 1))[reach : reach + len(values)]


def moving_mean(values: Floats | Doubles, reach: int) -> Doubles:
    index = np.arange(len(values))
    counts = np.minimum(index, reach) + np.minimum(index[::-1], reach) + 1
    return np.asarray(moving_sum(values, reach) / counts)


def fill_gaps(beats: Ints | Doubles, lapse: float | Doubles) -> Doubles:
    """Split each gap between beats evenly into the nearest whole number of lapses."""
    steps = np.maximum(np.floor(np.diff(beats) / lapse + 0.5), 1)
    places = np.concatenate([[0], steps.cumsum()])
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, beats))
