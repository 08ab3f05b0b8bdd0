"""The metrical level: which multiple of the beats' tempo a listener would tap. Tempi are BPM.

The judge is a small network that scores the music folded at each level, and hears its subdivision.
It is trained apart from the detector's network, so their mistakes differ. A softmax over the levels
weighs its score, the network's tempo output, the inducer's choice and the tempo itself.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..core import cpu
from ..core.arrays import Doubles, Floats
from ..network import store
from ..network.heads import FASTEST_CLASS, SLOWEST_CLASS
from . import _kernels
from ._kernels import FOLD_MEASURES, JUDGE_HIDDEN
from .fold import MIDDLE_BPM, fold_excerpts
from .strength import Strength

_OTHER_RATIOS = (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2, 3)
SUBDIVISIONS = (None, 2, 3)  # the judge's outputs after its score
JUDGE_SHAPES = {
    "hidden": (FOLD_MEASURES + 1, JUDGE_HIDDEN),
    "output": (JUDGE_HIDDEN + 1, 1 + len(SUBDIVISIONS)),
}
_EXCERPTS = 2  # of a song; more gained next to nothing, and cbd has no time to spare
_HOPELESS = 4.0  # log-odds under the network's favourite, from which a level is not worth folding


class Judge(NamedTuple):
    """Each layer has its bias in its last row."""

    hidden: Floats
    output: Floats


class Level(NamedTuple):
    ratio: float  # to the tempo of the beats
    measures: list[float]  # for the softmax; training fits their coefficients, in this order
    subdivision: int | None


def judge_name(detector: str) -> str:
    return f"{detector}-level"


def read_judge(detector: str, folder: str) -> Judge:
    path = store.weights_path(judge_name(detector), folder)
    return Judge(**store.read_weights(path, JUDGE_SHAPES))


def ratios_within(tempo: float, min_bpm: float, max_bpm: float) -> list[float]:
    """1, and those that lead to a tempo in the range of which the network has an opinion."""
    low, high = max(min_bpm, SLOWEST_CLASS), min(max_bpm, FASTEST_CLASS)
    return [1.0, *(ratio for ratio in _OTHER_RATIOS if low <= tempo * ratio <= high)]


def _logit_at(logits: list[float], bpm: float) -> float:
    share = math.log(bpm / SLOWEST_CLASS, FASTEST_CLASS / SLOWEST_CLASS)
    place = min(max(share, 0.0), 1.0) * (len(logits) - 1)
    below = min(int(place), len(logits) - 2)
    return logits[below] + (place - below) * (logits[below + 1] - logits[below])


def hear_levels(
    strength: Strength, beats: Doubles, tempo: float, ratios: Sequence[float], judge: Judge
) -> list[Level]:
    """`ratios` include 1. A hopeless level gets the worst score of the others."""
    classes = _kernels.column_means(strength.tempo)
    logits = [_logit_at(classes, tempo * ratio) for ratio in ratios]
    least = max(logits) - _HOPELESS
    close = [r for r, logit in zip(ratios, logits, strict=True) if r == 1 or logit > least]
    folded = fold_excerpts(strength.features, beats, close, _EXCERPTS)
    verdicts = dict(zip(close, _kernels.judge_levels(cpu.avx2, *judge, folded), strict=True))
    levels, worst = [], [min(verdict[0] for verdict in verdicts.values()), 0.0]
    for ratio, logit in zip(ratios, logits, strict=True):
        score, *parts = verdicts.get(ratio, worst)
        # Held to the default range, since the fit has seen nothing beyond.
        octaves = min(max(math.log2(tempo * ratio / MIDDLE_BPM), -1.0), 1.0)
        measures = [float(ratio == 1), octaves, octaves**2, logit, score]
        levels.append(Level(ratio, measures, SUBDIVISIONS[parts.index(max(parts))]))
    return levels


def rank_levels(levels: list[Level], coefficients: Sequence[float]) -> list[tuple[float, Level]]:
    """Each with its probability if one of them is right, the most probable first."""
    logits = [sum(c * m for c, m in zip(coefficients, x.measures, strict=True)) for x in levels]
    top = max(logits)
    odds = [math.exp(logit - top) for logit in logits]
    total = sum(odds)
    ranked = [(odd / total, level) for odd, level in zip(odds, levels, strict=True)]
    return sorted(ranked, key=lambda pair: -pair[0])
