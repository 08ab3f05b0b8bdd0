"""The metrical level: which multiple of the beats' tempo a listener would tap. Tempi are BPM.

A softmax over the levels weighs the beat network's tempo output and the bar network's opinion.
The two networks are trained apart, so their mistakes differ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..core.arrays import Doubles
from ..network.bars import LEVEL, RATIOS, SUBDIVISION, SUBDIVISIONS, Heard
from ..network.heads import FASTEST_CLASS, SLOWEST_CLASS
from .onsets import SLOT_SECONDS
from .strength import Strength

_OTHER_RATIOS = (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2.0, 3.0)


class Level(NamedTuple):
    ratio: float  # to the tempo of the beats
    measures: list[float]  # for the softmax; training fits their coefficients, in this order


def ratios_within(tempo: float, min_bpm: float, max_bpm: float) -> list[float]:
    """1, and those that lead to a tempo in the range of which the networks have an opinion."""
    low, high = max(min_bpm, SLOWEST_CLASS), min(max_bpm, FASTEST_CLASS)
    return [1.0, *(ratio for ratio in _OTHER_RATIOS if low <= tempo * ratio <= high)]


def _logit_at(logits: list[float], bpm: float) -> float:
    share = math.log(bpm / SLOWEST_CLASS, FASTEST_CLASS / SLOWEST_CLASS)
    place = min(max(share, 0.0), 1.0) * (len(logits) - 1)
    below = min(int(place), len(logits) - 2)
    return logits[below] + (place - below) * (logits[below + 1] - logits[below])


def measure_levels(
    strength: Strength, beats: Doubles, heard: Heard, tempo: float, ratios: Sequence[float]
) -> list[Level]:
    first, last = (int((beats[i] - strength.origin) / SLOT_SECONDS) for i in (0, -1))
    slots = strength.tempo[min(max(first, 0), len(strength.tempo) - 1) : max(last, 0) + 1]
    classes, of_bars = (slots.sum(axis=0) / len(slots)).tolist(), heard.means[LEVEL]
    return [Level(r, [_logit_at(classes, tempo * r), of_bars[RATIOS.index(r)]]) for r in ratios]


def softmax(logits: Sequence[float]) -> list[float]:
    top = max(logits)
    odds = [math.exp(logit - top) for logit in logits]
    total = sum(odds)
    return [odd / total for odd in odds]


def subdivision_of(heard: Heard) -> int | None:
    """The network names the subdivision of beats that are right. Beats at half the right tempo
    divide in two, whatever it says, and those at a third of it in three."""
    levels = dict(zip(RATIOS, softmax(heard.means[LEVEL]), strict=False))
    shares = zip(SUBDIVISIONS, softmax(heard.means[SUBDIVISION]), strict=True)
    chances = {parts: levels[1] * share + levels.get(parts or 0, 0) for parts, share in shares}
    return max(chances, key=chances.__getitem__)


def rank_levels(levels: list[Level], coefficients: Sequence[float]) -> list[tuple[float, float]]:
    """Each one's ratio, and its probability if one of them is right. The most probable is first."""
    logits = [sum(c * m for c, m in zip(coefficients, x.measures, strict=True)) for x in levels]
    ranked = [(x.ratio, share) for x, share in zip(levels, softmax(logits), strict=True)]
    return sorted(ranked, key=lambda pair: -pair[1])
