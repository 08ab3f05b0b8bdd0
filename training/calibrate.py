"""Fit the inducer's settings and the confidence models on the validation split."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from beatscale.network.model import Network
from beatscale.tracking import confidence
from beatscale.tracking.bars import place_bars
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import Strength, measure_strength

from .dataset import Example
from .scoring import ascend, score, track

# Few settings and few values: the validation split has some fifty clips.
CHOICES = {
    "beat_cost": (0.4, 0.5, 0.6, 0.7),  # with more, a bare metronome may be halved
    "tempo_weight": (0.25, 0.5, 1.0),
    "jitter": (0.01, 0.015, 0.022),
    "change_cost": (1.0, 2.0),
    "shift_cost": (10.0, 16.0),
}
RIGHT = 0.8  # AMLt from which beats count as right, and downbeat F from which bars do
RIDGE = 0.02
BINS = (0.0, 0.3, 0.6, 0.8, 1.0)


class Case(NamedTuple):
    example: Example
    strength: Strength


def cases_of(examples: list[Example], network: Network) -> list[Case]:
    return [Case(example, measure_strength(example.features, network)) for example in examples]


def mean_scores(cases: list[Case], fit: Settings) -> np.ndarray:
    scores = [score(case.example, *track(*case, fit)) for case in cases]
    return np.asarray(np.nanmean(scores, axis=0))


def tune(cases: list[Case]) -> Settings:
    return ascend(Settings(), CHOICES, lambda fit: mean_scores(cases, fit))


def _logistic(measures: np.ndarray, right: np.ndarray) -> np.ndarray:
    def loss(coefficients: np.ndarray) -> float:
        logits = measures @ coefficients
        penalty = RIDGE * (coefficients[1:] ** 2).sum()
        return float((np.logaddexp(0, logits) - right * logits).sum() + penalty)

    return np.asarray(minimize(loss, np.zeros(measures.shape[1])).x)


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


def _fit_model(label: str, rows: list[tuple[str, list[float], bool]]) -> tuple[float, ...]:
    sources, measures, right = (np.array(column) for column in zip(*rows, strict=True))
    folds, held_out = np.unique(sources, return_inverse=True)[1] % 5, np.zeros(len(rows))
    for fold in range(5):
        coefficients = _logistic(measures[folds != fold], right[folds != fold])
        held_out[folds == fold] = expit(measures[folds == fold] @ coefficients)
    print(f"| {label} | {reliability(held_out, right)} |")
    return tuple(_logistic(measures, right).round(3).tolist())


def fit_confidence(cases: list[Case], fit: Settings) -> Settings:
    """Prints each model's reliability under five-fold cross-validation by recording."""
    beat_rows, bar_rows = [], []
    for example, strength in cases:
        beats, positions = track(example, strength, fit)
        if len(beats) < 2:
            continue
        beatless = not len(example.beats)
        _, _, aml, downbeat = np.zeros(4) if beatless else score(example, beats, positions)
        source = example.path.name if beatless else example.notes["source"]
        logits = strength.peak_logits(beats)
        measures = confidence.beat_measures(beats, logits)
        beat_rows.append((source, measures, bool(aml >= RIGHT)))
        bars = place_bars(logits, None, fit)
        if bars is not None and not np.isnan(downbeat):
            bar_rows.append(
                (source, confidence.bar_measures(measures, bars), bool(downbeat >= RIGHT))
            )
    return fit._replace(
        confidence=_fit_model("confidence", beat_rows),
        bar_confidence=_fit_model("bar_confidence", bar_rows),
    )
