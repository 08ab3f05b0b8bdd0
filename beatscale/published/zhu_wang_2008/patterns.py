"""The inducer as published: yes/no onsets, one tempo, whole units of time.

A pattern is a run of onsets a lapse apart, give or take the slack (their ε). Two are compatible if
the gap between them, split into whole lapses, is within the slack too. The beats are the chain of
compatible patterns with the most onsets. The paper fills a compatibility matrix and runs
Bellman-Ford from a dummy vertex, at cubic cost. But edges run forward in time, so one pass in that
order does; and past lapse / (2 * slack) lapses every gap is compatible, so all distant patterns
come down to one running maximum. That finds the same optimum in linear time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Doubles, Ints
from .._kernels import best_patterns
from ..series import fill_gaps

_WORK_ARRAYS = 5  # that the kernel needs, each with an entry for every onset


class Histogram(NamedTuple):
    """In the onsets' units."""

    shortest: int  # Q_MIN
    longest: int  # Q_MAX
    coarse_bin: int


def quarter_note(onsets: Ints, histogram: Histogram) -> int | None:
    """The commonest interval between any two onsets: first the coarse bin, then the unit in it."""
    shortest, longest, width = histogram
    counts = np.zeros(((longest - shortest) // width + 1, width), np.int64)
    for apart in range(1, len(onsets)):
        intervals = onsets[apart:] - onsets[:-apart]
        if intervals.min() > longest:
            break
        inside = intervals[(intervals >= shortest) & (intervals <= longest)] - shortest
        counts += np.bincount(inside, minlength=counts.size).reshape(counts.shape)
    coarse = int(counts.sum(axis=1).argmax())
    return shortest + coarse * width + int(counts[coarse].argmax()) if counts.any() else None


def partial_beats(onsets: Ints, lapse: int, slack: int) -> Ints:
    """The onsets in the best chain of patterns. `onsets` rise."""
    out = np.empty(len(onsets), np.int64)
    work = np.empty((_WORK_ARRAYS, len(onsets)), np.int64)
    return out[best_patterns(onsets, lapse, slack, work, out) :]


def induce_patterns(onsets: Ints, histogram: Histogram, slack: int) -> tuple[Doubles, float]:
    """The beats, and the share of them that are onsets."""
    lapse = quarter_note(onsets, histogram)
    if lapse is None or lapse <= slack:
        return np.zeros(0), 0.0
    partial = partial_beats(onsets, lapse, slack)
    beats = fill_gaps(partial, lapse)
    return beats, len(partial) / len(beats)
