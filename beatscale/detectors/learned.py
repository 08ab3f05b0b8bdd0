"""What cbd, tbd and pbd share, after the features: beat strength, inducer, bars."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE
from ..core.options import Options
from ..features.rows import Features
from ..result import Result
from ..tracking import confidence
from ..tracking.assembly import assemble, plain_beats
from ..tracking.bars import Bars, meters_for
from ..tracking.grid import Beats
from ..tracking.loop import may_be_loop, read_loop, repeated
from ..tracking.pieces import read_given_pieces, read_pieces
from ..tracking.reading import Reading, read_beats, read_music
from ..tracking.strength import Strength, measure_strength, probability
from .detector import Cost, Detector
from .inputs import Input
from .model import Model, installed

S = TypeVar("S")

_KEPT_BYTES = 8 << 20  # half of what a song's arrays take


@functools.cache
def _keep_memory_between_calls() -> None:
    """glibc returns free memory to the system beyond twice the largest block that it has freed.
    After this one, which is never touched, a song's arrays need not be paged in on every call."""
    np.empty(_KEPT_BYTES, np.uint8)


def find_strength(features: Features, model: Model) -> Strength:
    _keep_memory_between_calls()
    return measure_strength(features, model.network)


def describe(features: Features, model: Model, reading: Reading | None, options: Options) -> Result:
    """Add the confidences."""
    if reading is None:
        return assemble(features, model.detector, options, Beats(np.zeros(0), None), 0.0)
    fit, found, placed = model.settings, reading.bars, None
    if found is not None:
        measures = reading.bar_measures(found)
        placed = Bars(found.meter, found.positions, confidence.chance(fit.bar_confidence, measures))
    chance = confidence.chance(fit.confidence, reading.measures)
    any_level = confidence.chance(fit.tempo_confidence, reading.measures)
    return assemble(
        features,
        model.detector,
        options,
        reading.beats,
        chance,
        placed,
        subdivision=reading.subdivision,
        tempo_candidates=tuple((bpm, share * any_level) for bpm, share in reading.levels),
        warnings=reading.warnings,
    )


def analyse(features: Features, model: Model, options: Options) -> Result:
    fit, network = model.settings, model.bar_network
    if may_be_loop(features, options):
        played = repeated(features)
        heard = find_strength(played, model)
        reading = read_loop(heard, played.duration, features.duration, options, fit, network)
        if reading is not None:
            return describe(features, model, reading, options)

    def read(heard: Strength, part: Options) -> Result:
        reading = read_music(heard, features.duration, part, fit, network)
        return describe(features, model, reading, part)

    return read_pieces(find_strength(features, model), options, read)


def bars(features: Features, model: Model, beats: Doubles, options: Options) -> Result:
    def read(heard: Strength, times: Doubles, part: Options) -> Result:
        if (given := plain_beats(times)).grid is None:
            return assemble(features, model.detector, part, given, 0.0)
        on_beats, meters = model.bar_network.run(features, given.times), meters_for(part.meter)
        reading = read_beats(heard, given.times, given.grid, on_beats, meters, model.settings)
        return describe(features, model, reading, part)

    return read_given_pieces(find_strength(features, model), beats, options, read)


def strength(features: Features, model: Model) -> tuple[Doubles, Floats]:
    heard = find_strength(features, model)
    times = heard.origin + np.arange(len(heard.logits)) / FRAME_RATE
    return times, probability(heard.logits[:, 0]) * heard.audible


class LearnedDetector(Detector):
    """A detector with a model, which is installed under its name and loaded on first use.

    `live_rows` make of a file the rows that its live network hears, if those are others.
    """

    def __init__(
        self,
        name: str,
        reads: Input[S],
        cost: Cost,
        rows: Callable[[S, float, float], Features],
        live_rows: Callable[[S, float, float], Features] | None = None,
    ) -> None:
        super().__init__(
            name,
            reads,
            cost,
            rows,
            lambda features, _, options: analyse(features, installed(name), options),
            lambda features, _: strength(features, installed(name)),
            lambda features, _, beats, options: bars(features, installed(name), beats, options),
        )
        self.rows: Callable[..., Features] = rows
        self.live_rows: Callable[..., Features] = live_rows or rows
