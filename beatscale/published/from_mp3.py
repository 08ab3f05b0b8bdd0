"""Series with a frame for each granule of an MP3."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..codecs.mp3 import fields
from ..codecs.mp3.stream import Stream
from ..codecs.mp3.walk import Block
from ..core.arrays import Floats
from ._kernels import band_energies
from .series import PAPER_RATE, Series, SeriesGrid

_SHORT_WINDOWS = 3  # in a short block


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
        info = block.data.view(fields.granule_record(0))["info"]
        return info["part2_3_length"][:, :1].astype(np.float32)

    return granule_series(stream, fields.SIDE_INFO, reduce, 1, start, stop)


def mdct_energies(
    block: Block, long_edges: tuple[int, ...], short_edges: tuple[int, ...]
) -> Floats:
    """[granule, band], of both channels together. Edges count the lines of one window at 44.1 kHz,
    and keep their frequencies at other rates."""
    records = block.data.view(fields.granule_record(fields.LINES))
    scale = PAPER_RATE / block.header.sample_rate
    edges = np.rint(scale * np.array([long_edges, short_edges])).astype(np.int64)
    edges[1] *= _SHORT_WINDOWS
    edges[:, -1] = fields.LINES
    out = np.empty((len(records), len(long_edges) - 1), np.float32)
    block_types = records["info"]["block_type"]
    is_short = np.ascontiguousarray(block_types == fields.SHORT_BLOCK).view(np.uint8)
    band_energies(records["lines"], is_short, np.minimum(edges, fields.LINES), out)
    return out
