"""The inducer: onsets in, beats and their grid out. Times are seconds, and tempi are BPM."""

from __future__ import annotations

import functools

import numpy as np

from .filling import fill_beats
from .graph import best_path
from .grid import Beats, fit_grid
from .onsets import Onsets
from .settings import Settings
from .smoothing import smooth_beats
from .steady_grid import carry_grid
from .tempo import TempoRange

# Edges tolerate some error, so a path at the last lapse can follow a tempo that is just outside the
# caller's range. The search is then repeated without the lapses at that end. These are ratios.
_OUTSIDE = 1.005  # beyond the range; less is an error of measurement
_NARROWING = 1.12  # by which that end moves in: more than edges can tolerate
_NARROWEST = 1.25  # range that is narrowed; a tighter one holds no other metrical level

# Its tables take longer to make than a song to track. A detector needs up to three.
_tempo_range = functools.lru_cache(maxsize=8)(TempoRange)


def _induce(onsets: Onsets, tempi: TempoRange, near: float | None) -> Beats:
    rates = tempi.rates(onsets)
    one_level = None if near is None else tempi.near(near) or None
    path = best_path(onsets, tempi.costs, rates, one_level)
    if one_level is None and (lapses_to_retry := tempi.hold_level(onsets, path, rates)):
        path = best_path(onsets, tempi.costs, rates, lapses_to_retry)
    if len(path.onsets) < 2:
        return Beats(np.zeros(0), None)
    times, marks = fill_beats(onsets, path, tempi.costs.lapses)
    times, marks, grid = carry_grid(times, marks, fit_grid(times, marks))
    return Beats(smooth_beats(times, marks, grid), grid)


def induce_beats(
    onsets: Onsets, min_bpm: float, max_bpm: float, settings: Settings, near: float | None = None
) -> Beats:
    """No beats, unless the onsets make two or more. `near` is a tempo whose level is to be kept."""
    if len(onsets.times) < 2:
        return Beats(np.zeros(0), None)
    beats = _induce(onsets, _tempo_range(min_bpm, max_bpm, settings), near)
    if beats.grid is not None and max_bpm > _NARROWEST * min_bpm:
        tempo = beats.grid.tempo
        if tempo > max_bpm * _OUTSIDE:
            return _induce(onsets, _tempo_range(min_bpm, max_bpm / _NARROWING, settings), near)
        if tempo < min_bpm / _OUTSIDE:
            return _induce(onsets, _tempo_range(min_bpm * _NARROWING, max_bpm, settings), near)
    return beats
