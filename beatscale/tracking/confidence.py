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
_CLIP, _SONG = 30.0, 120.0  # seconds
_STUMBLE = 0.04  # the share by which an interval differs from the last: more than players waver


def beat_measures(beats: Doubles, strength: float) -> list[float]:
    """A constant, the beats' mean probability, the root of the share that stumble, and the length
    from a clip's 0 to a song's 1. `strength` is the sum of those probabilities."""
    mean = strength / max(len(beats), _FEWEST_BEATS)
    stumbles = math.sqrt(_kernels.count_stumbles(beats, _STUMBLE) / len(beats))
    length = (float(beats[-1] - beats[0]) - _CLIP) / (_SONG - _CLIP)
    return [1.0, mean, stumbles, min(max(length, 0.0), 1.0)]


def bar_measures(of_beats: list[float], bars: BarPath, level_chance: float) -> list[float]:
    """Those of the beats; the chance of their level; by how much the downbeats' mean evidence
    exceeds that of the next best position; and the root of a bar's unexplained evidence."""
    count = len(bars.positions) / bars.meter
    lead = (bars.means[0] - max(bars.means[1:])) * min(count / _FEWEST_BARS, 1.0)
    return [*of_beats, level_chance, lead, math.sqrt(bars.contradiction / count)]


def chance(coefficients: Sequence[float], measures: list[float]) -> float:
    logit = sum(c * m for c, m in zip(coefficients, measures, strict=True))
    return 0.5 + 0.5 * math.tanh(logit / 2)
