"""Scores of a network and the inducer on labelled examples, by mir_eval."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import mir_eval
import numpy as np

from beatscale.live.learned import PulseSettings
from beatscale.tracking.grid import SAME_TEMPO
from beatscale.tracking.settings import Settings

from .example import Example

MEASURES = ("F", "CMLt", "AMLt", "downbeat F")
SMALLEST_GAIN = 0.004  # in the mean of F, CMLt and AMLt, for which a default is given up
F_WINDOW, CONTINUITY = 0.07, 0.175  # mir_eval's: seconds, and a share of the interval
TRIMMED = 5.0  # seconds at the start that mir_eval's `trim_beats` leaves out
TEMPO_TOLERANCE = 0.04  # the usual one, as a share of the true tempo

Fit = TypeVar("Fit", Settings, PulseSettings)


def score_beats(
    reference: np.ndarray, known: np.ndarray, beats: np.ndarray, positions: np.ndarray
) -> np.ndarray:
    """The MEASURES. `known` holds the reference's positions; with none, downbeat F is NaN."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of empty estimates, which score 0
        _, cml, _, aml = mir_eval.beat.continuity(reference, beats)
        downbeat = mir_eval.beat.f_measure(reference[known == 1], beats[positions == 1])
        f_measure = mir_eval.beat.f_measure(reference, beats)
    return np.array([f_measure, cml, aml, downbeat if known.any() else np.nan])


def annotated(example: Example, beats: np.ndarray) -> np.ndarray:
    return np.asarray((beats > example.beats[0] - 0.1) & (beats < example.beats[-1] + 0.1))


def score(example: Example, beats: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """After `trim_beats` where the set asks for it, as published figures are. Others are too short
    to lose five seconds, and are scored over the annotated span."""
    if example.notes.get("trimmed"):
        kept, found = example.beats >= TRIMMED, beats >= TRIMMED
        return score_beats(
            example.beats[kept], example.positions[kept], beats[found], positions[found]
        )
    inside = annotated(example, beats)
    return score_beats(example.beats, example.positions, beats[inside], positions[inside])


def ascend(
    fit: Fit, choices: Mapping[str, Sequence[float]], measure: Callable[[Fit], np.ndarray]
) -> Fit:
    """One round of coordinate ascent from the defaults."""
    best = measure(fit)[:3].mean()
    for name, values in choices.items():
        trials = [fit._replace(**{name: v}) for v in values if v != getattr(fit, name)]  # type: ignore[arg-type]
        gains = [measure(trial)[:3].mean() - best for trial in trials]
        if max(gains) > SMALLEST_GAIN:
            fit, best = trials[int(np.argmax(gains))], best + max(gains)
    return fit


def _nearest(times: np.ndarray, among: np.ndarray) -> np.ndarray:
    return np.asarray(((among[1:] + among[:-1]) / 2).searchsorted(times))


def quick_f(reference: np.ndarray, beats: np.ndarray) -> float:
    """mir_eval's F-measure, as long as the reference's beats are over two windows apart."""
    if not len(reference) or not len(beats):
        return 0.0
    hits = np.abs(beats[_nearest(reference, beats)] - reference) <= F_WINDOW
    return float(2 * hits.sum() / (len(reference) + len(beats)))


def _quick_continuity(reference: np.ndarray, beats: np.ndarray) -> float:
    if min(len(reference), len(beats)) < 2:
        return 0.0
    nearest = _nearest(beats, reference)
    wanted = np.diff(reference)[np.maximum(nearest - 1, 0)]
    intervals = np.diff(beats, prepend=2 * beats[0] - beats[1])
    errors = np.maximum(np.abs(beats - reference[nearest]), np.abs(intervals - wanted))
    return np.count_nonzero(errors < CONTINUITY * wanted) / max(len(reference), len(beats))


def quick_scores(example: Example, beats: np.ndarray) -> np.ndarray:
    """F, CMLt and AMLt for a search: within 0.01 of `score` on average, and 50 times as fast."""
    reference, beats = example.beats, beats[annotated(example, beats)]
    between = (reference[1:] + reference[:-1]) / 2
    levels = [reference, between, np.sort([*reference, *between]), reference[::2], reference[1::2]]
    totals = [_quick_continuity(level, beats) for level in levels]
    return np.array([quick_f(reference, beats), totals[0], max(totals)])


def quick_downbeat_f(example: Example, beats: np.ndarray, positions: np.ndarray) -> float:
    """NaN where the example has no bars."""
    if not example.positions.any():
        return np.nan
    found = beats[annotated(example, beats) & (positions == 1)]
    return quick_f(example.beats[example.positions == 1], found)


def true_tempo(example: Example) -> float:
    """By the median interval, refined by those near it, since the times are rounded."""
    intervals = np.diff(example.beats)
    median = np.sort(intervals)[len(intervals) // 2]
    return float(60 / intervals[np.abs(intervals / median - 1) < SAME_TEMPO].mean())


def is_same_tempo(bpm: float, true: float) -> bool:
    return abs(bpm / true - 1) <= TEMPO_TOLERANCE


def has_odd_bar(positions: np.ndarray) -> bool:
    """Whether the whole bars differ in length."""
    return len(set(np.diff(np.flatnonzero(positions == 1)).tolist())) > 1
