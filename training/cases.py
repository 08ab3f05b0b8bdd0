"""The validation sets as a network hears them, and how the package fares on each example."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from beatscale.core.options import Options
from beatscale.network.model import Network
from beatscale.tracking.level import Judge
from beatscale.tracking.reading import Reading, read_music
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import Strength, measure_strength

from . import dataset
from .example import Example
from .scoring import MEASURES, is_same_tempo, score, true_tempo

CLIPS, SONGS, PIANO, BEATLESS = "clips", "songs", "piano", "beatless"
KINDS = {
    CLIPS: "validation", SONGS: "validation_songs", PIANO: "validation_piano",
    BEATLESS: "validation_beatless",
}  # fmt: skip


class Case(NamedTuple):
    example: Example
    strength: Strength


class Outcome(NamedTuple):
    example: Example
    reading: Reading | None
    scores: np.ndarray  # the MEASURES; 0 for sounds without a beat
    right_levels: list[bool]  # for each of the reading's, whether it has the true tempo


def cases_of(examples: list[Example], network: Network) -> list[Case]:
    return [Case(example, measure_strength(example.features, network)) for example in examples]


def validation_sets(work: Path, detector: str, network: Network) -> dict[str, list[Case]]:
    return {name: cases_of(dataset.load(work, KINDS[name], detector), network) for name in KINDS}


def read(case: Case, fit: Settings, judge: Judge) -> Reading | None:
    return read_music(case.strength, case.example.features.duration, Options(), fit, judge)


def outcome(case: Case, fit: Settings, judge: Judge) -> Outcome:
    example, reading = case.example, read(case, fit, judge)
    scores, levels = np.zeros(len(MEASURES)), () if reading is None else reading.levels
    if not len(example.beats):
        return Outcome(example, reading, scores, [False] * len(levels))
    beats = np.zeros(0) if reading is None else reading.beats.times
    bars = None if reading is None else reading.bars
    scores = score(example, beats, np.zeros(len(beats), int) if bars is None else bars.positions)
    true = true_tempo(example)
    return Outcome(example, reading, scores, [is_same_tempo(bpm, true) for bpm, _ in levels])
