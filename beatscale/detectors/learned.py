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
from ..tracking.bars import Bars, place_bars
from ..tracking.grid import Beats
from ..tracking.inducer import induce_beats
from ..tracking.onsets import strength_peaks
from ..tracking.settings import Settings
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


def find_beats(strength: Strength, duration: float, options: Options, fit: Settings) -> Beats:
    start, stop = options.start, min(options.stop, duration)
    onsets = strength_peaks(strength, start, stop, fit)
    beats = induce_beats(onsets, options.min_bpm, options.max_bpm, fit)
    if start >= stop:
        return Beats(np.zeros(0), None)
    return beats._replace(times=beats.times.clip(start, stop))


def describe(
    features: Features, detector: str, strength: Strength, beats: Beats, options: Options
) -> Result:
    """Add bars and confidence to the beats."""
    if beats.grid is None:
        return assemble(features, detector, options, beats, 0.0)
    fit, logits = settings.load(detector), strength.peak_logits(beats.times)
    measures = confidence.beat_measures(beats.times, logits)
    found, placed = place_bars(logits, options.meter, fit), None
    if found is not None:
        chance = confidence.chance(fit.bar_confidence, confidence.bar_measures(measures, found))
        placed = Bars(found.meter, found.positions, chance)
    chance = confidence.chance(fit.confidence, measures)
    return assemble(features, detector, options, beats, chance, placed)


def analyse(features: Features, detector: str, options: Options) -> Result:
    heard = find_strength(features, detector)
    beats = find_beats(heard, features.duration, options, settings.load(detector))
    return describe(features, detector, heard, beats, options)


def bars(features: Features, detector: str, beats: Doubles, options: Options) -> Result:
    heard = find_strength(features, detector)
    return describe(features, detector, heard, plain_beats(beats), options)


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
