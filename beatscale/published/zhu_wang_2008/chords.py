"""Bars from chord changes, which the paper takes from Goto (2001) and only outlines."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Doubles
from ...tracking.bars import Bars
from ..bar_phase import choose_phase
from ..series import TINY, Series

# The weights of a bar ago and of this beat's change. The paper names them, and gives no values.
_W1, _W2 = 0.99, 0.2
_PEAK_GAIN = 5.0  # a peak counts in full from a fifth of the recent maximum
_DECAY = 0.99  # of a recent maximum, with each beat
_MARGIN_PARTS = 5  # a fifth of the interval is left out at each end, where the drums sound


def _recent_maxima(values: Doubles) -> Doubles:
    """The largest value so far, which fades with each beat."""
    tops = np.maximum(values, TINY)
    for n in range(1, len(tops)):
        tops[n] = max(tops[n], _DECAY * tops[n - 1])
    return tops


def chord_changes(lines: Series, beats: Doubles) -> Doubles:
    """The paper's C(n), from the energies of the lines up to 1 kHz."""
    marks = np.rint((np.append(beats, 2 * beats[-1] - beats[-2]) - lines.origin) / lines.period)
    margins = np.diff(marks) // _MARGIN_PARTS
    spans = np.stack([marks[:-1] + margins, marks[1:] - margins + 1], 1).clip(0).astype(np.intp)
    histogram = np.array([lines.values[a:b].sum(axis=0, dtype=np.float64) for a, b in spans])
    around = np.pad(histogram, ((0, 0), (1, 1)))
    peaks = histogram * (histogram >= np.maximum(around[:, :-2], around[:, 2:]))
    peaks = np.minimum(_PEAK_GAIN * peaks / _recent_maxima(peaks.max(axis=1))[:, None], 1)
    rises = np.maximum(np.diff(peaks, axis=0, prepend=peaks[:1]), 0).sum(axis=1)
    return np.asarray(rises / _recent_maxima(rises))


def chord_bars(lines: Series, beats: Doubles, meter: int) -> Bars | None:
    """`tendency` is the paper's T(n)."""
    changes, tendency = chord_changes(lines, beats), np.zeros(len(beats))
    for n in range(meter, len(beats)):
        tendency[n] = _W1 * tendency[n - meter] + _W2 * changes[n]
    return choose_phase(tendency, meter)
