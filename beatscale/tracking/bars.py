"""Bars: the meter, and each beat's position in its bar.

Positions count from 1, the downbeat. Evidence and costs are log-odds.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..core.arrays import Doubles, Floats, Ints
from ..core.options import METERS
from . import _kernels
from .settings import Settings

_FEWEST_BEATS = 4  # one bar
# A beat's evidence comes from the share of its probability that is a downbeat's.
_RULES = {
    # Added to the two probabilities, so that a beat with no onset gets a neutral share, a fifth.
    "prior_beats": 0.02,
    "prior_downbeats": 0.004,
    "least_share": 0.02,  # and as far from 1, so that no one beat decides the bars
}


class BarPath(NamedTuple):
    """The best positions, with the evidence from which their confidence is measured."""

    meter: int
    positions: Ints
    evidence: Doubles  # that each beat is a downbeat, relative to the mean beat


class Bars(NamedTuple):
    """As a Result has them."""

    meter: int
    positions: Ints
    confidence: float


def place_bars(logits: Floats, meter: int | None, settings: Settings) -> BarPath | None:
    """`logits` are the beat and downbeat logits at each beat. None for too few beats."""
    if len(logits) < _FEWEST_BEATS:
        return None
    evidence = _kernels.downbeat_evidence(logits, _RULES)
    best, top = None, -math.inf
    for candidate in METERS if meter is None else (meter,):
        positions, score = _kernels.best_positions(evidence, candidate, settings.odd_bar_cost)
        if candidate == 3:
            score -= settings.triple_cost * len(evidence)
        if score > top:
            best, top = BarPath(candidate, positions, evidence), score
    return best
