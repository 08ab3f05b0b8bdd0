"""Fit the settings that follow a detector's networks: `fit_detector` is the whole of it.

Each group of validation files counts as a whole, with the weight that is given beside it. Real
recordings weigh most. The renderings stand in for what those lack: long songs and rare meters.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from beatscale.core.options import MAX_BPM, METERS, MIN_BPM, Options
from beatscale.detectors.model import Model
from beatscale.network.bars import Heard
from beatscale.tracking import level
from beatscale.tracking.bars import BarPath, choose_bars, weigh_bars
from beatscale.tracking.reading import Reading, find_beats, is_compound, read_music
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import Strength, measure_strength

from . import dataset, scoring
from .confidence import Outcome, fit_confidence
from .evaluate import RIGHT, true_meter
from .example import Example
from .run import Saved
from .store import update_json

GROUPS = {
    "clips": ("validation", "blues_jazz"), "productions": ("productions",),
    "songs": ("validation_songs",), "meters": ("validation_meters",),
    "piano": ("validation_piano",), "beatless": ("validation_beatless",),
}  # fmt: skip
# The productions' labels are partly beatscale's own, so they help to choose nothing.
WEIGHTS = {"clips": 0.6, "songs": 0.15, "meters": 0.25}
# Of each file. Rubato is missing from the recordings, and must still be doubted.
CONFIDENCE_WEIGHTS = {"clips": 1, "productions": 1, "beatless": 1, "songs": 0.2, "piano": 0.2}

# Few settings and few values, since there are only some 130 recordings.
# With cheaper beats, a faint peak after the last beat becomes one more. With dearer ones, side
# information halves fast songs.
START, SIDE_START = (
    Settings(beat_cost=0.7, shift_cost=16.0),
    Settings(beat_cost=0.6, shift_cost=16.0),
)
INDUCER_CHOICES = {
    "tempo_weight": (0.25, 0.5),
    "jitter": (0.015, 0.022),  # under a frame, it favours the slower level in fast music
    "change_cost": (1.0, 2.0),
}
METER_CHOICES = {
    "meter_weight": (0.03, 0.1, 0.2),
    "duple_cost": (0.4, 0.6, 0.9),
    "compound_cost": (0.0, 0.1, 0.2, 0.3, 0.45, 0.6),
    "triple_cost": (0.0, 0.02, 0.05, 0.1),
    "odd_cost": (0.0, 0.05, 0.1),
}
BAR_CHOICES = {
    "bar_share": (0.4, 0.5, 0.6, 0.7, 0.8),
    "odd_bar_doubt": (25.0, 50.0, 100.0, 200.0),
    "half_bar_cost": (2.0, 4.0, 6.0),
    "meter_change_cost": (6.0, 10.0, 16.0),
}
LEVEL_RIDGE = 1.0  # towards the default coefficients


class Case(NamedTuple):
    example: Example
    strength: Strength


class Tracked(NamedTuple):
    """What the bars are found from, once the beats are fixed."""

    example: Example
    reading: Reading
    peaks: np.ndarray
    heard: Heard

    def bars(self, fit: Settings) -> BarPath | None:
        compound = is_compound(self.reading.subdivision, self.reading.levels[0][0])
        return choose_bars(weigh_bars(self.peaks, self.heard, compound, fit), METERS, fit)


Groups = Mapping[str, Sequence[Case]]


def load_groups(work: Path, model: Model) -> dict[str, list[Case]]:
    return {
        group: [
            Case(example, measure_strength(example.features, model.network))
            for name in names
            for example in dataset.load(work, name, model.detector)
        ]
        for group, names in GROUPS.items()
    }


def _weighted(scores: Mapping[str, Sequence[float]]) -> np.ndarray:
    return np.array([sum(weight * np.nanmean(scores[name]) for name, weight in WEIGHTS.items())])


def _is_tapped(example: Example) -> bool:
    """A score in cut time says how the piece is written, and not how it is tapped."""
    return true_meter(example.positions) != 2 or example.notes.get("subdivision", 3) == 3


def read(case: Case, model: Model) -> Reading | None:
    duration = case.example.features.duration
    return read_music(case.strength, duration, Options(), model.settings, model.bar_network)


def tune_inducer(groups: Groups, model: Model) -> Settings:
    """For the mean of F, CMLt and AMLt, once the level is chosen."""

    def score(case: Case, trial: Settings) -> float:
        found = read(case, model._replace(settings=trial))
        return float(scoring.quick_scores(case.example, found.beats.times).mean()) if found else 0

    def measure(trial: Settings) -> np.ndarray:
        return _weighted({name: [score(case, trial) for case in groups[name]] for name in WEIGHTS})

    return scoring.ascend(model.settings, INDUCER_CHOICES, measure)


def _level_table(case: Case, model: Model) -> np.ndarray | None:
    """Each level's measures less those of the right one. None if no level is right."""
    example, strength = case
    times, grid = find_beats(strength, example.features.duration, Options(), model.settings)
    if grid is None or not _is_tapped(example):
        return None
    ratios, true = level.ratios_within(grid.tempo, MIN_BPM, MAX_BPM), scoring.true_tempo(example)
    right = [scoring.is_same_tempo(grid.tempo * ratio, true) for ratio in ratios]
    if not any(right):
        return None
    heard = model.bar_network.run(example.features, times)
    levels = level.measure_levels(strength, times, heard, grid.tempo, ratios)
    measures = np.array([one.measures for one in levels])
    return np.asarray(measures - measures[right.index(True)])


def fit_level(groups: Groups, model: Model) -> Settings:
    """The softmax, by likelihood. The weights are scaled so that a recording counts about once."""
    default, tables, weights = np.array(Settings().level), [], []
    for name, weight in WEIGHTS.items():
        own = [t for case in groups[name] if (t := _level_table(case, model)) is not None]
        tables += own
        weights += [weight * len(groups["clips"]) / len(own)] * len(own)
    differences = np.zeros((len(tables), max(map(len, tables)), len(default)))
    absent = np.full(differences.shape[:2], -np.inf)
    for index, table in enumerate(tables):
        differences[index, : len(table)], absent[index, : len(table)] = table, 0

    def loss(coefficients: np.ndarray) -> float:
        penalty = LEVEL_RIDGE * np.square(coefficients - default).sum()
        return float(logsumexp(differences @ coefficients + absent, axis=1) @ weights + penalty)

    return model.settings._replace(level=tuple(minimize(loss, default).x.round(3).tolist()))


def with_right_beats(cases: Sequence[Case], model: Model) -> list[Tracked]:
    found = []
    for case in cases:
        example, reading = case.example, read(case, model)
        if reading and example.positions.any() and _is_tapped(example):
            times = reading.beats.times
            if scoring.quick_scores(example, times)[0] > RIGHT:
                heard = model.bar_network.run(example.features, times)
                found.append(Tracked(example, reading, case.strength.peak_logits(times), heard))
    return found


def has_right_meter(one: Tracked, bars: BarPath) -> float:
    return float(bars.meter == true_meter(one.example.positions))


def downbeat_f(one: Tracked, bars: BarPath) -> float:
    return scoring.quick_downbeat_f(one.example, one.reading.beats.times, bars.positions)


def tune_bars(groups: Groups, model: Model) -> Settings:
    """The meters' costs are chosen for the right meter. Downbeat F would reward calling 4/4 two,
    which hedges between beat 1 and beat 3."""
    tracked = {name: with_right_beats(groups[name], model) for name in WEIGHTS}

    def by(score: Callable[[Tracked, BarPath], float]) -> Callable[[Settings], np.ndarray]:
        def own(one: Tracked, trial: Settings) -> float:
            return np.nan if (bars := one.bars(trial)) is None else score(one, bars)

        return lambda trial: _weighted({n: [own(x, trial) for x in tracked[n]] for n in tracked})

    fit = scoring.ascend(model.settings, METER_CHOICES, by(has_right_meter))
    return scoring.ascend(fit, BAR_CHOICES, by(downbeat_f))


def outcomes(groups: Groups, model: Model) -> list[Outcome]:
    return [
        Outcome(case.example, reading, weight)
        for name, weight in CONFIDENCE_WEIGHTS.items()
        for case in groups[name]
        if (reading := read(case, model)) is not None
    ]


def fit_detector(work: Path, saved: Saved) -> None:
    """Fit the settings to a run's networks, and store them in its folder."""
    model = saved.model()
    groups = load_groups(work, model)
    model = model._replace(settings=START if model.network.kind.has_bands else SIDE_START)
    model = model._replace(settings=tune_inducer(groups, model))
    model = model._replace(settings=fit_level(groups, model))
    model = model._replace(settings=tune_bars(groups, model))
    update_json(saved.settings, fit_confidence(outcomes(groups, model), model.settings)._asdict())
