"""Rows from an MP3's side information. Their layout is in csrc/features/rows.h."""

from __future__ import annotations

import numpy as np

from ..codecs.mp3 import fields
from ..codecs.mp3.stream import Stream
from ..core.arrays import Bytes
from . import _kernels
from .kinds import SIDE
from .rows import Features, RowGrid


class SideRows:
    """Makes a row of each granule's record. A damaged granule repeats the row before it."""

    def __init__(self) -> None:
        self._last = np.zeros(SIDE.width, np.uint8)

    def __call__(self, records: Bytes) -> Bytes:
        rows = np.empty((len(records) // fields.GRANULE_INFO_BYTES, SIDE.width), np.uint8)
        _kernels.side_rows(records, self._last, rows)
        return rows


def side_rows(stream: Stream, start: float, stop: float) -> Features:
    grid, rows_of = RowGrid(SIDE), SideRows()
    for block in stream.granule_blocks(fields.SIDE_INFO, start, stop):
        grid.add(rows_of(block.data), block.time, block.period)
    return grid.finish(stream.duration, stream.warnings)
