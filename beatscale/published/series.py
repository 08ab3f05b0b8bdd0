"""Features as the papers have them: real values at the source's own granule or frame rate."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codecs.mp3 import fields
from ..codecs.mp3.stream import Stream
from ..codecs.mp3.walk import Block
from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE
from ._series import band_energies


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
    """Collects frames at the rate of the first. After a change of rate, the nearest stand in."""

    def __init__(self, width: int) -> None:
        self._parts = [np.zeros((0, width), np.float32)]
        self._origin, self._period, self._count = 0.0, 1 / FRAME_RATE, 0

    def add(self, values: Floats, time: float, period: float) -> None:
        if not len(values):
            return
        if not self._count:
            self._origin, self._period = time, period
        first, step = (
            (self._origin + self._count * self._period - time) / period,
            self._period / period,
        )
        if abs(first) > 0.25 or step != 1:
            places = first + step * np.arange(max(math.ceil((len(values) - 0.5 - first) / step), 0))
            values = values.take(np.rint(places).astype(np.intp), axis=0, mode="clip")
        self._parts.append(values)
        self._count += len(values)

    def finish(self, duration: float, warnings: list[str]) -> Series:
        values = np.concatenate(self._parts)
        return Series(values, self._origin, self._period, duration, tuple(warnings))


def granule_series(
    stream: Stream,
    depth: int,
    reduce: Callable[[Block], Floats],
    width: int,
    start: float,
    stop: float,
) -> Series:
    grid = SeriesGrid(width)
    for block in stream.granule_blocks(depth, start, stop):
        grid.add(reduce(block), block.time, block.period)
    return grid.finish(stream.duration, stream.warnings)


def left_lengths(stream: Stream, start: float, stop: float) -> Series:
    """The left channel's part2_3_length."""

    def reduce(block: Block) -> Floats:
        return block.data.view(fields.granule_record(0))["info"]["part2_3_length"][:, :1].astype(
            np.float32
        )

    return granule_series(stream, fields.SIDE_INFO, reduce, 1, start, stop)


def mdct_energies(
    block: Block, long_edges: tuple[int, ...], short_edges: tuple[int, ...]
) -> Floats:
    """[granule, band], of both channels together. Edges count the lines of one window at 44.1 kHz,
    and keep their frequencies at other rates."""
    rows = block.data.view(fields.granule_record(fields.LINES))
    scale = 44100 / block.header.sample_rate
    edges = np.rint(scale * np.array([long_edges, short_edges])).astype(np.int64) * [[1], [3]]
    edges[:, -1] = fields.LINES
    out = np.empty((len(rows), len(long_edges) - 1), np.float32)
    is_short = np.ascontiguousarray(rows["info"]["block_type"] == fields.SHORT_BLOCK).view(np.uint8)
    band_energies(rows["lines"], is_short, np.minimum(edges, fields.LINES), out)
    return out


def unit_scale(series: Series, values: NDArray[Any]) -> tuple[Doubles, Floats]:
    """A curve's times, and its values from 0 to 1."""
    top = max(float(values.max(initial=0)), 1e-30)
    return series.times(np.arange(len(values))), np.asarray(values / top, np.float32)
