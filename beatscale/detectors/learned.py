"""What cbd, tbd and pbd share, after the features: beat strength, inducer, bars."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from ..codecs.audio import Audio
from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE
from ..core.options import Options
from ..features.rows import Features
from ..network import model
from ..result import Result
from ..tracking import confidence, settings
from ..tracking.assembly import assemble, plain_beats
from ..tracking.bars import Bars
from ..tracking.grid import Beats
from ..tracking.level import load_judge
from ..tracking.loop import may_be_loop, read_loop, repeated
from ..tracking.reading import Reading, read_given_beats, read_music
from ..tracking.strength import Strength, measure_strength, probability
from .detector import Cost, Detector, Pipeline
from .inputs import Input

S = TypeVar("S")

_KEPT_BYTES = 8 << 20  # half of what a song's arrays take


@functools.cache
def _keep_memory_between_calls() -> None:
    """glibc returns free memory to the system beyond twice the largest block that it has freed.
    After this one, which is never touched, a song's arrays need not be paged in on every call."""
    np.empty(_KEPT_BYTES, np.uint8)


def find_strength(features: Features, detector: str) -> Strength:
    _keep_memory_between_calls()
    return measure_strength(features, model.load(detector))


def describe(
    features: Features, detector: str, reading: Reading | None, options: Options
) -> Result:
    """Add the confidences."""
    if reading is None:
        return assemble(features, detector, options, Beats(np.zeros(0), None), 0.0)
    fit, found, placed = settings.load(detector), reading.bars, None
    if found is not None:
        measures = reading.bar_measures(found)
        placed = Bars(found.meter, found.positions, confidence.chance(fit.bar_confidence, measures))
    chance = confidence.chance(fit.confidence, reading.measures)
    any_level = confidence.chance(fit.tempo_confidence, reading.measures)
    return assemble(
        features,
        detector,
        options,
        reading.beats,
        chance,
        placed,
        subdivision=reading.subdivision,
        tempo_candidates=tuple((bpm, share * any_level) for bpm, share in reading.levels),
        warnings=reading.warnings,
    )


def analyse(features: Features, detector: str, options: Options) -> Result:
    fit, judge, reading = settings.load(detector), load_judge(detector), None
    if may_be_loop(features, options):
        played = repeated(features)
        heard = find_strength(played, detector)
        reading = read_loop(heard, played.duration, features.duration, options, fit, judge)
    if reading is None:
        reading = read_music(
            find_strength(features, detector), features.duration, options, fit, judge
        )
    return describe(features, detector, reading, options)


def bars(features: Features, detector: str, beats: Doubles, options: Options) -> Result:
    heard, given = find_strength(features, detector), plain_beats(beats)
    if given.grid is None:
        return assemble(features, detector, options, given, 0.0)
    fit, judge = settings.load(detector), load_judge(detector)
    reading = read_given_beats(heard, given.times, given.grid, options, fit, judge)
    return describe(features, detector, reading, options)


def strength(features: Features, detector: str) -> tuple[Doubles, Floats]:
    heard = find_strength(features, detector)
    times = heard.origin + np.arange(len(heard.logits)) / FRAME_RATE
    return times, probability(heard.logits[:, 0]) * heard.audible


class Learned(Detector, Protocol):
    """A detector with a network, whose weights are stored under its name."""

    def features(self, audio: Audio, options: Options) -> Features: ...


class LearnedPipeline(Pipeline[S, Features]):
    def __init__(
        self, name: str, reads: Input[S], cost: Cost, rows: Callable[[S, float, float], Features]
    ) -> None:
        super().__init__(name, reads, cost, rows, analyse, strength, bars)
