"""The mean beat, from the music folded at its beats, and the subdivision that shows in it.

A part is a twelfth of a beat. Part 0 is centred on the beat.
"""

from __future__ import annotations

from typing import NamedTuple

from ..core.arrays import Doubles
from ..core.grid import FRAME_RATE
from ..network.model import LEAD
from . import _kernels
from .strength import Strength

_RULES = {
    "most_beats": 96,  # enough for a steady mean, and they bound the cost
    "longest_beat": 6.0,  # seconds: 10 BPM
    "floor": -6.0,  # a logit; lower than an onset's, since a faint off-beat is evidence too
    "ceiling": 2.0,
}
_CLEAR = 0.1


class Fold(NamedTuple):
    rises: list[float]  # of the features' levels, in each part
    heights: list[float]  # of the beat logit, from 0 to 1

    @property
    def triple(self) -> float:
        r = self.rises
        return (r[8] + r[4] / 2 - r[6] - (r[3] + r[9]) / 4) / (max(r) - min(r) + 0.5)

    @property
    def subdivision(self) -> int | None:
        triple = self.triple
        return None if abs(triple) < _CLEAR else 3 if triple > 0 else 2


def fold_beats(strength: Strength, times: Doubles) -> Fold:
    logits, origin, rows = strength.logits, strength.origin, strength.rows
    return Fold(*_kernels.fold_beats(logits, origin, FRAME_RATE, rows, LEAD, times, _RULES))
