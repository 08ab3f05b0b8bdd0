"""From a path to beats: its onsets, and the beats that its edges skip, spaced evenly.

Times are seconds. A beat's mark says how surely and how sharply an onset places it. It is the
square of the onset's weight as a share of the heaviest one's, times the same of its sharpness.
"""

from __future__ import annotations

import numpy as np

from ..core.arrays import Doubles
from .graph import Path
from .grid import LONGEST_BREAK, SAME_TEMPO, UNMARKED
from .onsets import Onsets

_SHARP = 0.75  # the quantile of the beats' sharpness from which a beat counts in full
# Lapses are too coarse to count more beats than this in one edge. A longer edge is counted by the
# mean period of as many edges before it, if that is the same tempo as its lapse.
_SURE_STEPS = 12


def fill_beats(onsets: Onsets, path: Path, lapses: Doubles) -> tuple[Doubles, Doubles]:
    """The times and marks of the beats, for a path of two or more onsets."""
    times, weights = onsets.times[path.onsets], onsets.weights[path.onsets]
    shares = weights / weights.max()
    if onsets.sharpness is not None:
        sharpness = onsets.sharpness[path.onsets]
        shares *= np.minimum(sharpness / np.sort(sharpness)[int(_SHARP * len(sharpness))], 1)
    gaps, periods = times[1:] - times[:-1], lapses[path.lapses[1:]]
    steps = np.maximum(np.rint(gaps / periods) * (gaps <= LONGEST_BREAK), 1)
    for edge in (steps[1:] > _SURE_STEPS).nonzero()[0] + 1:
        before = slice(max(edge - _SURE_STEPS, 0), edge)
        period = gaps[before].sum() / steps[before].sum()
        if abs(period / periods[edge] - 1) < SAME_TEMPO:
            steps[edge] = round(gaps[edge] / period)
    counts = np.zeros(len(times), np.intp)
    counts[1:] = steps.cumsum()
    marks = np.full(counts[-1] + 1, UNMARKED)
    marks[counts] = np.maximum(shares**2, UNMARKED)
    return np.interp(np.arange(len(marks)), counts, times), marks
