"""Rows from what a codec states about its spectrum. Their layout is in csrc/core/side_row.h."""

from __future__ import annotations

from ..codecs.granules import CodedStream
from .kinds import SIDE
from .rows import Features, RowGrid


def side_rows(stream: CodedStream, start: float, stop: float) -> Features:
    grid = RowGrid(SIDE)
    for envelopes in stream.envelopes(start, stop):
        grid.add(*envelopes)
    return grid.finish(stream.duration, stream.warnings)
