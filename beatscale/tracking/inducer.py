"""The inducer: onsets in, beats and their grid out. Times are seconds, and tempi are BPM."""

from __future__ import annotations

import functools

import numpy as np

from .filling import fill_beats
from .grid import Beats, fit_grid
from .onsets import Onsets
from .settings import Settings
from .steady_grid import carry_grid
from .tempo import TempoRange

_OUTSIDE = 1.005  # the ratio by which a tempo may be measured beyond the caller's range

# Its tables take longer to make than a song to track.
_tempo_range = functools.lru_cache(maxsize=8)(TempoRange)


def _induce(onsets: Onsets, tempi: TempoRange, near: float | None) -> Beats:
    path = tempi.path(onsets, near)
    if len(path.onsets) < 2:
        return Beats(np.zeros(0), None)
    times, marks = fill_beats(onsets, path, tempi.costs.lapses)
    return carry_grid(times, marks, fit_grid(times, marks))


def induce_beats(
    onsets: Onsets, min_bpm: float, max_bpm: float, settings: Settings, near: float | None = None
) -> Beats:
    """No beats, unless the onsets make two or more. `near` asks for the metrical level at which
    the prevailing tempo is about so many BPM; the tempo may still drift or change."""
    if len(onsets.times) < 2:
        return Beats(np.zeros(0), None)
    tempi = _tempo_range(min_bpm, max_bpm, settings)
    beats = _induce(onsets, tempi, near)
    if beats.grid is not None and near is None:
        # Edges tolerate some error, so a path can follow a tempo that is just outside the range.
        tempo = beats.grid.tempo
        if tempo > max_bpm * _OUTSIDE and tempo / 2 > min_bpm:
            return _induce(onsets, tempi, tempo / 2)
        if tempo < min_bpm / _OUTSIDE and tempo * 2 < max_bpm:
            return _induce(onsets, tempi, tempo * 2)
    return beats
