"""Rows of band levels from all of a codec's MDCT lines up to 11 kHz, for the live tracker.

Their layout is in csrc/features/rows.h.
"""

from __future__ import annotations

import functools

import numpy as np

from ..codecs.granules import CodedStream, LineEnergies
from ..core import cpu
from ..core.arrays import Bytes
from ._kernels import TOP_HERTZ, LineBands
from .kinds import LINES
from .rows import Features, RowGrid

__all__ = ["TOP_HERTZ", "band_levels", "band_rows"]

_line_bands = functools.lru_cache(maxsize=16)(LineBands)


def band_levels(granules: LineEnergies) -> Bytes:
    """A row for each granule."""
    count, lines = granules.energies.shape
    rows = np.empty((count, LINES.width), np.uint8)
    _line_bands(granules.line_width, lines).levels(cpu.avx2, granules.energies, rows)
    return rows


def band_rows(stream: CodedStream, start: float, stop: float) -> Features:
    grid = RowGrid(LINES)
    for granules in stream.line_energies(start, stop, TOP_HERTZ):
        grid.add(band_levels(granules), granules.time, granules.period, granules.stepped)
    return grid.finish(stream.duration, stream.warnings)
