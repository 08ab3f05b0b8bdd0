"""Confidence: logistic models on a few measures of the beats and bars, fitted in training."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Doubles, Floats
from .bars import BarPath
from .strength import probability

_FULL_BEATS = 8  # fewer beats than this are too few to be sure of


def beat_measures(beats: Doubles, logits: Floats) -> list[float]:
    """A constant, how strongly the beats are marked, and the share that falls out of step."""
    intervals = np.diff(beats)
    stumbles = np.count_nonzero(np.abs(np.diff(intervals)) > 0.04 * intervals[1:])
    strength = float(probability(logits[:, 0]).sum()) / max(len(beats), _FULL_BEATS)
    return [1.0, strength, math.sqrt(stumbles / len(beats))]


def bar_measures(beat_values: list[float], bars: BarPath) -> list[float]:
    """A constant, the beats' strength, and how far the downbeats stand out."""
    downbeats = bars.evidence[bars.positions == 1]
    return [*beat_values[:2], float(downbeats.sum()) / max(len(downbeats), 2)]


def chance(coefficients: Sequence[float], measures: list[float]) -> float:
    logit = sum(c * m for c, m in zip(coefficients, measures, strict=True))
    return 0.5 + 0.5 * math.tanh(logit / 2)
