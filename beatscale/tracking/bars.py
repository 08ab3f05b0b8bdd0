"""Bars: the meter, and each beat's position in its bar."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles, Floats, Ints
from ..core.options import METERS
from ._viterbi import best_positions
from .settings import Settings
from .strength import probability

_FEWEST_BEATS = 4


class BarPath(NamedTuple):
    meter: int
    positions: Ints
    evidence: Doubles  # per beat: the log-likelihood ratio of its being a downbeat


class Bars(NamedTuple):
    """As a Result has them."""

    meter: int
    positions: Ints
    confidence: float


def place_bars(logits: Floats, meter: int | None, settings: Settings) -> BarPath | None:
    """`logits` are the beat and downbeat logits at each beat. None for too few beats."""
    if len(logits) < _FEWEST_BEATS:
        return None
    # The odds of a downbeat given a beat, against those of the clip's beats at large.
    beat, downbeat = probability(logits).astype(np.float64).T
    shares = np.clip((downbeat + 0.004) / (np.maximum(beat, downbeat) + 0.02), 0.02, 0.98)
    evidence = np.log(shares / (1 - shares))
    evidence -= evidence.mean()
    best, top = None, -math.inf
    for candidate in METERS if meter is None else (meter,):
        positions = np.empty(len(evidence), np.int64)
        score = best_positions(evidence, candidate, settings.odd_bar_cost, positions)
        score -= settings.triple_cost * len(evidence) * (candidate == 3)
        if score > top:
            best, top = BarPath(candidate, positions, evidence), score
    return best
