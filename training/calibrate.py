"""Fit all that follows a detector's network: `fit_detector` is the whole of it."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from beatscale.core.options import MAX_BPM, METERS, MIN_BPM, Options
from beatscale.network import store
from beatscale.network.model import Network
from beatscale.tracking import level
from beatscale.tracking.bars import Evidence, choose_bars, is_compound, weigh_beats
from beatscale.tracking.reading import find_beats
from beatscale.tracking.settings import Settings

from . import dataset, scoring
from .cases import CLIPS, SONGS, Case, Outcome, cases_of, outcome, read, validation_sets
from .example import Example
from .run import Saved
from .store import update_json, write_weights

# Few settings and few values: there are some fifty recordings and a hundred songs.
CHOICES = {
    "beat_cost": (0.4, 0.5, 0.6, 0.7),
    "tempo_weight": (0.25, 0.5, 1.0),
    "prior_weight": (0.25, 0.5, 1.0),
    "jitter": (0.015, 0.022),  # under a frame, it favours the slower level in fast music
    "change_cost": (1.0, 2.0),
    "shift_cost": (10.0, 16.0),
}
SIDE_CHOICES = {**CHOICES, "beat_cost": (0.4, 0.5, 0.6)}  # with more, cbd halves fast songs
METER_CHOICES = {
    "triple_cost": (0.0, 0.02, 0.05),
    "rare_meter_cost": (0.0, 0.025, 0.05, 0.1, 0.2),
    "compound_duple_from": (-0.5, 0.0, 0.5, 1.0, 1.5, 2.0, 2.5),
}
DUPLE_CHOICES = {"duple_from": (2.0, 2.5, 3.0, 3.5)}
SIDE_DUPLE_FROM = 3.0  # side information holds no harmony, and so cannot tell 2/4 from 4/4
METER_EXAMPLES = 60  # of each meter and subdivision, from the training examples
ODD_BAR_DOUBTS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)
FALSE_ODD_BARS = 0.1  # the share of the songs without an odd bar that may be given one
RIGHT = 0.8  # AMLt from which beats count as right, and downbeat F from which bars do
RIDGE = 0.02
# Towards the inducer's level. Side information has the weaker judge: with less, it halves fast
# songs of the development data that the inducer has right.
LEVEL_RIDGE, SIDE_LEVEL_RIDGE = 0.5, 10.0
SIDE_LEVEL = (2.0, 0.0, 0.0, 0.0, 0.0)
BINS = (0.0, 0.3, 0.6, 0.8, 1.0)

Sets = Mapping[str, Sequence[Case]]


def tune_inducer(sets: Sets, fit: Settings, choices: Mapping[str, Sequence[float]]) -> Settings:
    """Clips and songs count alike."""

    def scores(case: Case, trial: Settings) -> np.ndarray:
        beats = find_beats(case.strength, case.example.features.duration, Options(), trial)
        return scoring.quick_scores(case.example, beats.times)

    def measure(trial: Settings) -> np.ndarray:
        means = [np.mean([scores(c, trial) for c in sets[name]], 0) for name in (CLIPS, SONGS)]
        return np.asarray(np.mean(means, axis=0))

    return scoring.ascend(fit, choices, measure)


def fit_level(cases: Sequence[Case], fit: Settings, judge: level.Judge, ridge: float) -> Settings:
    """The softmax, on the cases in which one of the levels is right."""
    tables, default = [], np.array(fit.level)
    for example, strength in cases:
        # A score in cut time says how the piece is written, and not how it is tapped.
        if np.count_nonzero(example.positions > 2) < np.count_nonzero(example.positions == 1) / 2:
            continue
        times, grid = find_beats(strength, example.features.duration, Options(), fit)
        if grid is not None:
            ratios = level.ratios_within(grid.tempo, MIN_BPM, MAX_BPM)
            true = scoring.true_tempo(example)
            right = [scoring.is_same_tempo(grid.tempo * ratio, true) for ratio in ratios]
            if any(right):
                heard = level.hear_levels(strength, times, grid.tempo, ratios, judge)
                measures = np.array([one.measures for one in heard])
                tables.append(measures - measures[right.index(True)])
    differences = np.zeros((len(tables), max(map(len, tables)), len(fit.level)))
    absent = np.full(differences.shape[:2], -np.inf)
    for index, table in enumerate(tables):
        differences[index, : len(table)], absent[index, : len(table)] = table, 0

    def loss(coefficients: np.ndarray) -> float:
        penalty = ridge * np.square(coefficients - default).sum()
        return float(logsumexp(differences @ coefficients + absent, axis=1).sum() + penalty)

    return fit._replace(level=tuple(minimize(loss, np.zeros(len(fit.level))).x.round(3).tolist()))


def _meter_of(example: Example) -> tuple[int, bool]:
    return int(example.positions.max()), example.notes.get("subdivision") == 3


def tune_meters(
    groups: Sequence[Sequence[Case]], fit: Settings, choices: Mapping[str, Sequence[float]]
) -> Settings:
    """For downbeat F at the true beats. The groups count alike."""
    heard = [
        [(e, weigh_beats(strength.peak_logits(e.beats))) for e, strength in group]
        for group in groups
    ]

    def downbeat_f(example: Example, evidence: Evidence, trial: Settings) -> float:
        compound = is_compound(example.notes.get("subdivision"), scoring.true_tempo(example))
        bars = choose_bars(evidence, METERS, trial, compound)
        if bars is None:
            return np.nan
        return scoring.quick_downbeat_f(example, example.beats, bars.positions)

    def measure(trial: Settings) -> np.ndarray:
        means = [np.nanmean([downbeat_f(*pair, trial) for pair in group]) for group in heard]
        return np.array([np.mean(means)])

    return scoring.ascend(fit, choices, measure)


def tune_odd_bars(songs: Sequence[Case], fit: Settings, judge: level.Judge) -> Settings:
    """The least doubt at which few enough songs are given an odd bar that they do not have."""
    regular = [case for case in songs if not scoring.has_odd_bar(case.example.positions)]
    for doubt in ODD_BAR_DOUBTS:
        fit = fit._replace(odd_bar_doubt=doubt)
        readings = [read(case, fit, judge) for case in regular]
        if np.mean([bool(r and r.bars and r.bars.odd_bars) for r in readings]) <= FALSE_ODD_BARS:
            break
    return fit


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


def confidence_rows(found: Sequence[Outcome]) -> dict[str, list[tuple[list[float], bool]]]:
    """For each logistic model of the settings: its measures, and whether the result was right."""
    rows: dict[str, list[tuple[list[float], bool]]] = {
        "confidence": [], "bar_confidence": [], "tempo_confidence": [],
    }  # fmt: skip
    for _, reading, (_, _, amlt, downbeat_f), right_levels in found:
        if reading is None:
            continue
        rows["confidence"].append((reading.measures, bool(amlt >= RIGHT)))
        rows["tempo_confidence"].append((reading.measures, any(right_levels)))
        if reading.bars is not None and not np.isnan(downbeat_f):
            measures = reading.bar_measures(reading.bars)
            rows["bar_confidence"].append((measures, bool(downbeat_f >= RIGHT)))
    return rows


def fit_confidence(found: Sequence[Outcome], fit: Settings) -> Settings:
    beats, bars, tempo = (
        tuple(_logistic(*map(np.array, zip(*rows, strict=True))).round(3).tolist())
        for rows in confidence_rows(found).values()
    )
    return fit._replace(confidence=beats, bar_confidence=bars, tempo_confidence=tempo)


def _fit_judge(saved: Saved, examples: Sequence[Example], kinds: Sequence[str]) -> level.Judge:
    from .judge import SEED, train_judge

    made_from = {"data": f"{len(examples)} examples: {', '.join(kinds)}", "seed": str(SEED)}
    path = store.weights_path(level.judge_name(saved.detector), str(saved.folder))
    write_weights(path, train_judge(examples)._asdict(), made_from)
    return level.read_judge(saved.detector, str(saved.folder))


def _each_meter(examples: Sequence[Example]) -> list[Example]:
    rendered = sorted((e for e in examples if "subdivision" in e.notes), key=_meter_of)
    groups = [[*group] for _, group in itertools.groupby(rendered, _meter_of)]
    return [e for group in groups for e in group[:: len(group) // METER_EXAMPLES + 1]]


def fit_detector(work: Path, saved: Saved) -> None:
    """Fit the judge and the settings to a run's network, and store them in its folder."""
    from .judge import KINDS  # only training needs torch

    detector, network = saved.detector, Network(saved.weights)
    sets = validation_sets(work, detector, network)
    training = [example for kind in KINDS for example in dataset.load(work, kind, detector)]
    judge = _fit_judge(saved, training, KINDS)
    has_bands = network.kind.has_bands
    fit = Settings() if has_bands else Settings(duple_from=SIDE_DUPLE_FROM, level=SIDE_LEVEL)
    fit = tune_inducer(sets, fit, CHOICES if has_bands else SIDE_CHOICES)
    ridge = LEVEL_RIDGE if has_bands else SIDE_LEVEL_RIDGE
    fit = fit_level([*sets[CLIPS], *sets[SONGS]], fit, judge, ridge)
    fit = tune_meters([sets[CLIPS], sets[SONGS]], fit, DUPLE_CHOICES)
    # The validation sets have no meter of 5, 6 or 7, and hardly a compound one.
    rendered = cases_of(_each_meter(training), network)
    fit = tune_meters([sets[CLIPS], sets[SONGS], rendered], fit, METER_CHOICES)
    fit = tune_odd_bars(sets[SONGS], fit, judge)
    found = {name: [outcome(case, fit, judge) for case in cases] for name, cases in sets.items()}
    fit = fit_confidence([one for outcomes in found.values() for one in outcomes], fit)
    update_json(saved.settings, fit._asdict())
