"""Fit the logistic models of `beatscale.tracking.confidence`, and show how far they hold."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from beatscale.tracking.reading import Reading
from beatscale.tracking.settings import Settings

from . import scoring
from .evaluate import RIGHT, Row
from .example import Example

RIDGE = 0.02
BINS = (0.0, 0.3, 0.6, 0.8, 1.0)


class Outcome(NamedTuple):
    example: Example
    reading: Reading
    weight: float


def _logistic(rows: Sequence[tuple[list[float], bool, float]]) -> tuple[float, ...]:
    measures, right, weights = map(np.array, zip(*rows, strict=True))

    def loss(coefficients: np.ndarray) -> float:
        logits = measures @ coefficients
        penalty = RIDGE * (coefficients[1:] ** 2).sum()
        return float((np.logaddexp(0, logits) - right * logits) @ weights + penalty)

    return tuple(minimize(loss, np.zeros(measures.shape[1])).x.round(3).tolist())


def fit_confidence(found: Sequence[Outcome], fit: Settings) -> Settings:
    """Beats are right from an AMLt of RIGHT, which allows any level. Bars are right where the whole
    grid is, with beat F and downbeat F over RIGHT."""
    beats, bars, tempo = [], [], []
    for example, reading, weight in found:
        times, path, has_beats = reading.beats.times, reading.bars, len(example.beats) > 0
        beat_f, _, amlt = scoring.quick_scores(example, times) if has_beats else (0, 0, 0)
        true = scoring.true_tempo(example) if has_beats else np.inf
        beats.append((reading.measures, bool(amlt >= RIGHT), weight))
        any_level = any(scoring.is_same_tempo(bpm, true) for bpm, _ in reading.levels)
        tempo.append((reading.measures, any_level, weight))
        if path is not None and (example.positions.any() or not has_beats):
            downbeat_f = has_beats and scoring.quick_downbeat_f(example, times, path.positions)
            bars.append((reading.bar_measures(path), min(beat_f, downbeat_f) > RIGHT, weight))
    return fit._replace(
        confidence=_logistic(beats),
        bar_confidence=_logistic(bars),
        tempo_confidence=_logistic(tempo),
    )


def reliability(chances: np.ndarray, right: np.ndarray) -> str:
    """A table row's cells: for each bin, the mean confidence, the share right, and the count."""
    bins = np.digitize(chances, BINS[1:-1])
    cells = [
        f"{chances[inside].mean():.2f} / {right[inside].mean():.2f} ({inside.sum()})"
        if (inside := bins == index).any()
        else "none"
        for index in range(len(BINS) - 1)
    ]
    return " | ".join(cells)


def ranking(chances: np.ndarray, right: np.ndarray) -> float:
    """The share of all pairs of a right and a wrong result in which the right one is the surer."""
    leads = chances[right][:, None] - chances[~right]
    return float((np.sign(leads).mean() + 1) / 2) if leads.size else np.nan


def reliability_table(rows: Sequence[Row]) -> str:
    spans = " | ".join(f"{low:g} to {high:g}" for low, high in itertools.pairwise(BINS))
    lines = [f"| | {spans} | pairs in order |", "| --- " * (len(BINS) + 1) + "|"]
    for name, figure in (("confidence", "amlt"), ("bar_confidence", "grid")):
        pairs = [(row[name], row[figure]) for row in rows if not np.isnan(row[figure])]
        table = np.array(pairs, float).reshape(-1, 2)
        chances, right = table[:, 0], table[:, 1] >= RIGHT
        lines.append(f"| {name} | {reliability(chances, right)} | {ranking(chances, right):.2f} |")
    return "\n".join(lines)
