"""Rows straight from the bitstream: side information, or band levels of the MDCT lines."""

from __future__ import annotations

from ..mp3 import fields
from ..mp3.stream import Stream
from .rows import BAND_ROW, SIDE_ROW, Features, RowGrid


def _read(stream: Stream, depth: int, width: int, start: float, stop: float) -> Features:
    grid = RowGrid(width)
    for block in stream.blocks(depth, start, stop):
        if block.header.layer == 3:
            rate = block.header.sample_rate
            time = block.start + fields.WINDOW_CENTRE / rate
            grid.add(block.data.reshape(-1, width), time, fields.LINES / rate)
    return grid.finish(stream.duration, stream.warnings)


def side_rows(stream: Stream, start: float, stop: float) -> Features:
    return _read(stream, fields.SIDE_FEATURES, SIDE_ROW, start, stop)


def mdct_rows(stream: Stream, start: float, stop: float) -> Features:
    return _read(stream, fields.BAND_LEVELS, BAND_ROW, start, stop)
