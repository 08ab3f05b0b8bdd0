"""Fit the live filter's settings on the validation split."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from beatscale.core.grid import FRAME_RATE, GROUP
from beatscale.features.spectrum import Spectrum
from beatscale.live import learned, samples
from beatscale.live.learned import PulseSettings
from beatscale.network.causal import Listener
from beatscale.network.runtime import Program

from .dataset import Example
from .scoring import ascend, score_beats

# `lock` and `unlock` are not among them: every score would gain from never keeping quiet.
CHOICES = {
    "phase_weight": (0.06, 0.1, 0.17),
    "beat_weight": (0.2, 0.4, 0.7),
    "tempo_weight": (0.0, 0.01, 0.03, 0.08),
    "beat_bias": (1.0, 2.0, 3.0),
    "drift": (0.02, 0.05, 0.12),
    "jitter": (0.01, 0.03, 0.06),
    "renewal": (1e-5, 1e-4, 1e-3),
}
# So `lock` is lowered only as far as adds few beats where there are none. Chance agreement is 0.25.
LOCKS = (0.3, 0.35)
FEW_FALSE_BEATS, MORE_FALSE_BEATS = 4.0, 1.0  # a minute: in all, or else more than at the default
MP3_FRAME_SECONDS = 2 / FRAME_RATE
WARM_UP = 5.0  # seconds that go unscored, as with mir_eval's `trim_beats`


class Heard(NamedTuple):
    example: Example
    outputs: np.ndarray
    lead: float  # frames by which beats must be foreseen


def hear(examples: list[Example], program: Program, detector: str) -> list[Heard]:
    wait = samples.wait(Spectrum(44100, 0)) if detector == "pbd" else MP3_FRAME_SECONDS
    heard = []
    for example in examples:
        rows = example.features.rows
        outputs = Listener(program, rows.shape[1], len(rows) // GROUP + 1).hear(rows, 1.0)
        assert outputs is not None
        heard.append(Heard(example, outputs, learned.lead(wait)))
    return heard


def follow(case: Heard, settings: PulseSettings) -> np.ndarray:
    """Rows of time, period, position and confidence."""
    pulse = learned.make_pulse(settings)
    found = pulse.follow(case.outputs, case.lead)
    beats = np.array(found).reshape(-1, 4)
    beats[:, 0] = case.example.features.origin + beats[:, 0] / FRAME_RATE
    return beats


def mean_scores(cases: list[Heard], settings: PulseSettings) -> np.ndarray:
    scores = []
    for case in cases:
        beats, reference = follow(case, settings), case.example.beats
        if len(wanted := np.flatnonzero(reference > WARM_UP)) > 3:
            beats = beats[np.abs(beats[:, 0] - beats[:, 0].clip(*reference[wanted[[0, -1]]])) < 0.1]
            positions = case.example.positions[wanted]
            scores.append(score_beats(reference[wanted], positions, beats[:, 0], beats[:, 2]))
    return np.asarray(np.nanmean(scores, axis=0))


def false_beats(beatless: list[Heard], settings: PulseSettings) -> float:
    """In a minute."""
    minutes = sum(case.example.features.duration for case in beatless) / 60
    return sum(len(follow(case, settings)) for case in beatless) / minutes


def tune(music: list[Heard], beatless: list[Heard]) -> PulseSettings:
    fit = ascend(PulseSettings(), CHOICES, lambda settings: mean_scores(music, settings))
    allowed = max(FEW_FALSE_BEATS, false_beats(beatless, fit) + MORE_FALSE_BEATS)
    bolder = (fit._replace(lock=lock) for lock in LOCKS)
    return next((trial for trial in bolder if false_beats(beatless, trial) <= allowed), fit)
