"""Rows of band levels from any codec's low lines, envelope and low-rate signal.

The layout is that of csrc/features/rows.h. docs/architecture.md says where each band comes from.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from ..codecs.granules import CodedStream, LowBands
from ..core import cpu
from ..core.arrays import Bytes, Floats
from ..core.grid import FRAME_RATE, GROUP
from ._kernels import LowLineBands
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


class _Pitches:
    """Writes the low semitones of each group of rows, from one unbroken signal.

    Args:
        time: of the signal's first sample, in seconds after the first row.
        first_group: the first that is to be written.
    """

    def __init__(self, rate: float, time: float, first_group: int) -> None:
        self.semitones, self.next_group = _fine_semitones(rate), first_group
        self._rate, self._time, self._bands = rate, time, pitch_bands(rate)
        self._samples = np.zeros(self._bands.size, np.float32)  # silence comes before the signal
        self._end = 0  # the number of the sample after those

    def continues_with(self, rate: float, time: float) -> bool:
        return rate == self._rate and abs((time - self._time) * rate - self._end) < 1

    def push(self, signal: Floats, rows: Bytes) -> None:
        """Take more [granule, sample], and write the whole groups whose windows are now there."""
        kept = len(self._samples)
        samples = np.empty(kept + signal.size, np.float32)
        samples[:kept] = self._samples
        samples[kept:].reshape(signal.shape)[:] = signal
        self._samples, self._end = samples, self._end + signal.size
        self._write(rows[: len(rows) // GROUP * GROUP], ended=False)

    def flush(self, rows: Bytes) -> None:
        """Write all the rows that are left, with silence after the signal."""
        silence = np.zeros(self._bands.size, np.float32)
        self._samples = np.concatenate([self._samples, silence])
        self._end += len(silence)
        self._write(rows, ended=True)

    def _write(self, rows: Bytes, ended: bool) -> None:
        size, first_row = self._bands.size, self.next_group * GROUP
        # One more than the rows need, which tells what samples to keep.
        frames = np.arange(first_row, max(len(rows), first_row) + GROUP, GROUP) + (GROUP - 1) / 2
        centres = np.floor((frames / FRAME_RATE - self._time) * self._rate + 0.501)
        starts = centres.astype(np.int64) - (size // 2 + self._end - len(self._samples))
        last_start = len(self._samples) - size
        groups = len(starts) - 1 if ended else int(starts[:-1].searchsorted(last_start, "right"))
        starts = np.minimum(np.maximum(starts, 0), last_start)
        if groups:
            own = rows[first_row : first_row + groups * GROUP]
            self._bands.write_pitches(cpu.avx2, self.semitones, self._samples, starts[:groups], own)
        self.next_group += groups
        self._samples = self._samples[starts[groups] :]


def _line_levels(granules: LowBands, fine_semitones: int) -> Bytes:
    """A row for each granule, in which the fine semitones are yet to be written."""
    rows = np.empty((len(granules.records), LINES.width), np.uint8)
    bands = _line_bands(granules.line_width, granules.lines, fine_semitones)
    bands.levels(cpu.avx2, granules.records, rows)
    return rows


def low_band_rows(stream: CodedStream, start: float, stop: float) -> Features:
    grid, pitches = RowGrid(LINES), None
    for granules in stream.low_bands(start, stop):
        rate = granules.signal_rate
        signal_time = granules.signal_time - (grid.origin if grid.count else granules.time)
        if pitches is None:
            pitches = _Pitches(rate, signal_time, 0)
        elif not pitches.continues_with(rate, signal_time):
            pitches.flush(grid.rows[: grid.count // GROUP * GROUP])
            pitches = _Pitches(rate, signal_time, pitches.next_group)
        levels = _line_levels(granules, pitches.semitones)
        grid.add(levels, granules.time, granules.period, granules.stepped)
        pitches.push(granules.signal, grid.rows)
    if pitches is not None:
        pitches.flush(grid.rows)
    return grid.finish(stream.duration, stream.warnings)
