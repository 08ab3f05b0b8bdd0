"""Scores of a network and the inducer on labelled examples, by mir_eval."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import mir_eval
import numpy as np

from beatscale.core.options import Options
from beatscale.detectors.learned import find_beats
from beatscale.live.learned import PulseSettings
from beatscale.tracking.bars import place_bars
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import Strength

from .dataset import Example

MEASURES = ("F", "CMLt", "AMLt", "downbeat F")
SMALLEST_GAIN = 0.004  # in the mean of F, CMLt and AMLt, for which a default is given up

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


def track(example: Example, strength: Strength, fit: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Beats and positions, as the package would find them with these settings."""
    beats = find_beats(strength, example.features.duration, Options(), fit).times
    bars = place_bars(strength.peak_logits(beats), None, fit)
    return beats, np.zeros(len(beats), int) if bars is None else bars.positions


def score(example: Example, beats: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Over the annotated span. The clips are too short to lose five seconds to `trim_beats`."""
    inside = (beats > example.beats[0] - 0.1) & (beats < example.beats[-1] + 0.1)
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
