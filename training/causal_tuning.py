"""Fit the live filter's settings on the validation split."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from beatscale.core.grid import FRAME_RATE, GROUP
from beatscale.features.kinds import SPECTRUM
from beatscale.features.spectrum import Spectrum
from beatscale.live import learned, samples
from beatscale.live.learned import PulseSettings
from beatscale.network.causal import Listener
from beatscale.network.runtime import Program, read_program

from . import dataset
from .causal_room import in_rooms
from .example import Example
from .run import Saved
from .scoring import ascend, score_beats
from .store import update_json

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


def hear(examples: list[Example], program: Program) -> list[Heard]:
    is_decoded = program.graph.kind == SPECTRUM.name
    wait = samples.wait(Spectrum(44100, 0)) if is_decoded else MP3_FRAME_SECONDS
    heard = []
    for example in examples:
        rows = example.features.rows
        outputs = Listener(program, len(rows) // GROUP + 1).hear(rows, 1.0)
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


def scores(case: Heard, settings: PulseSettings) -> np.ndarray | None:
    """None for a clip that is too short."""
    beats, reference = follow(case, settings), case.example.beats
    if len(wanted := np.flatnonzero(reference > WARM_UP)) <= 3:
        return None
    beats = beats[np.abs(beats[:, 0] - beats[:, 0].clip(*reference[wanted[[0, -1]]])) < 0.1]
    return score_beats(reference[wanted], case.example.positions[wanted], beats[:, 0], beats[:, 2])


def mean_scores(cases: list[Heard], settings: PulseSettings) -> np.ndarray:
    found = [scores(case, settings) for case in cases]
    return np.asarray(np.nanmean([one for one in found if one is not None], axis=0))


def false_beats(beatless: list[Heard], settings: PulseSettings) -> float:
    """In a minute."""
    minutes = sum(case.example.features.duration for case in beatless) / 60
    return sum(len(follow(case, settings)) for case in beatless) / minutes


def tune(music: list[Heard], beatless: list[Heard]) -> PulseSettings:
    fit = ascend(PulseSettings(), CHOICES, lambda settings: mean_scores(music, settings))
    allowed = max(FEW_FALSE_BEATS, false_beats(beatless, fit) + MORE_FALSE_BEATS)
    bolder = (fit._replace(lock=lock) for lock in LOCKS)
    return next((trial for trial in bolder if false_beats(beatless, trial) <= allowed), fit)


def calibrate_live(work: Path, saved: Saved) -> None:
    """Fit a run's filter. A network that hears decoded audio hears the examples in rooms too."""
    program, heard = read_program(saved.weights), []
    for name in ("validation", "validation_beatless"):
        examples = dataset.load(work, name, saved.stem)
        rooms = in_rooms(work, name, examples) if program.graph.kind == SPECTRUM.name else []
        heard.append(hear(examples + rooms, program))
    fit = tune(*heard)
    update_json(saved.settings, fit._asdict())
    print(f"{saved.name} without a beat: {false_beats(heard[1], fit):.1f} beats a minute")
