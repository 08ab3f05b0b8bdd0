"""Rows of band levels from any codec's low lines, envelope and low-rate signal.

The layout is that of csrc/features/rows.h. docs/architecture.md says where each band comes from.
"""

from __future__ import annotations

import functools
import math

from ..codecs.granules import CodedStream, LowBands
from ..core import cpu
from ..core.grid import GROUP
from ..media.pcm import LEAD_IN_SECONDS
from ._kernels import LowLineBands
from ._spectrum import Pitches
from .kinds import LINES
from .rows import Features, RowGrid
from .spectrum import pitch_bands

_C2_HERTZ = 440 * 2 ** (-33 / 12)
_TOP_PITCH_HERTZ = 1360  # above this, the lines of every codec resolve semitones
_CLEAN_SHARE = 0.95  # of the signal's bandwidth; nearer its edge, tones are mirrored

_line_bands = functools.lru_cache(maxsize=16)(LowLineBands)


def _fine_semitones(signal_rate: float) -> int:
    """How many of the lowest semitones come from a signal at this rate."""
    top = min(_CLEAN_SHARE * signal_rate / 2, _TOP_PITCH_HERTZ)
    return math.floor(12 * math.log2(top / _C2_HERTZ) + 0.5)


class _Signal:
    """An unbroken signal, from which the low semitones of the grid's next groups are written."""

    def __init__(self, grid: RowGrid, granules: LowBands) -> None:
        self._grid, self._rate, self._time = grid, granules.signal_rate, granules.signal_time
        self.semitones = _fine_semitones(self._rate)
        time = self._time - (grid.origin if grid.count else granules.time)
        self._pitches = Pitches(pitch_bands(self._rate), self.semitones, time, grid.count // GROUP)

    def continues_with(self, granules: LowBands) -> bool:
        gap = (granules.signal_time - self._time) * self._rate - self._pitches.samples
        return granules.signal_rate == self._rate and abs(gap) < 1

    def push(self, granules: LowBands) -> None:
        self._pitches.push(cpu.avx2, granules.records, granules.samples, self._grid.rows)

    def flush(self) -> None:
        self._pitches.flush(cpu.avx2, self._grid.rows)


def low_band_rows(stream: CodedStream, start: float, stop: float) -> Features:
    seconds = max(min(stop, stream.estimated_duration()) - start, 0)
    grid, signal = RowGrid(LINES, 1.02 * seconds + 2 * LEAD_IN_SECONDS), None
    for granules in stream.low_bands(start, stop):
        if signal is None or not signal.continues_with(granules):
            if signal is not None:
                signal.flush()
            signal = _Signal(grid, granules)
        bands = _line_bands(granules.line_width, granules.lines, signal.semitones)
        levels = functools.partial(bands.levels, cpu.avx2, granules.records)
        grid.add_made(
            levels, len(granules.records), granules.time, granules.period, granules.stepped
        )
        signal.push(granules)
    if signal is not None:
        signal.flush()
    return grid.finish(stream.duration, stream.warnings)
