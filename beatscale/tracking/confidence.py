"""Confidence: logistic models on a few measures of the beats and bars.

Training fits the coefficients, in the order of the measures, so a change here needs a new fit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Doubles
from .bars import BarPath

# Means are taken over at least this many, so that a very short result cannot be a sure one.
_FEWEST_BEATS, _FEWEST_BARS = 8, 2
_CLIP, _SONG = 30.0, 120.0  # seconds
_STUMBLE = 0.04  # the share by which an interval differs from the last: more than players waver


def beat_measures(beats: Doubles, strength: float, on_a_level: float) -> list[float]:
    """A constant, the beats' mean probability, the root of the share that stumble, the length from
    a clip's 0 to a song's 1, and `on_a_level`: the bar network's chance that the beats are right at
    some level. `strength` is the sum of the beats' probabilities."""
    intervals = beats[1:] - beats[:-1]
    stumbles = np.count_nonzero(np.abs(intervals[1:] - intervals[:-1]) > _STUMBLE * intervals[1:])
    length = min(max((float(beats[-1] - beats[0]) - _CLIP) / (_SONG - _CLIP), 0.0), 1.0)
    mean = strength / max(len(beats), _FEWEST_BEATS)
    return [1.0, mean, math.sqrt(stumbles / len(beats)), length, on_a_level]


def bar_measures(of_beats: list[float], bars: BarPath, level_chance: float) -> list[float]:
    """Those of the beats, the chance of their level, and the roots of the downbeats' lead and of
    the unexplained evidence."""
    lead = max(bars.lead, 0.0) * min(len(bars.positions) / bars.meter / _FEWEST_BARS, 1.0)
    return [*of_beats, level_chance, math.sqrt(lead), math.sqrt(bars.unexplained)]


def chance(coefficients: Sequence[float], measures: list[float]) -> float:
    logit = sum(c * m for c, m in zip(coefficients, measures, strict=True))
    return 0.5 + 0.5 * math.tanh(logit / 2)
