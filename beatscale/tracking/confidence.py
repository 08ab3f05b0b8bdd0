"""Confidence: logistic models on a few measures of the beats and bars.

Training fits the coefficients, in the order of the measures, so a change here needs a new fit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..core.arrays import Doubles
from . import _kernels
from .bars import BarPath

# Means are taken over at least this many, so that a very short result cannot be a sure one.
_FEWEST_BEATS, _FEWEST_BARS = 8, 2
_STUMBLE = 0.04  # the share by which an interval differs from the last: more than players waver


def beat_measures(beats: Doubles, strength: float) -> list[float]:
    """A constant, the beats' mean probability, and the root of the share that stumble.
    `strength` is the sum of those probabilities."""
    mean = strength / max(len(beats), _FEWEST_BEATS)
    return [1.0, mean, math.sqrt(_kernels.count_stumbles(beats, _STUMBLE) / len(beats))]


def bar_measures(of_beats: list[float], bars: BarPath) -> list[float]:
    """A constant, the beats' mean probability, and the downbeats' mean evidence."""
    constant, strength, _ = of_beats
    enough = min(len(bars.positions) / bars.meter / _FEWEST_BARS, 1.0)
    return [constant, strength, (bars.means[0] - bars.heard.mean) * enough]


def chance(coefficients: Sequence[float], measures: list[float]) -> float:
    logit = sum(c * m for c, m in zip(coefficients, measures, strict=True))
    return 0.5 + 0.5 * math.tanh(logit / 2)
