"""Model-labelled data: the teacher network's beats on soundtracks, and its bars on clips with none.

The teacher hears each soundtrack whole, which steadies its beats, and only the excerpts on which it
is sure and regular are kept.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from beatscale.core.options import Options
from beatscale.features.rows import Features
from beatscale.network.model import Network
from beatscale.tracking.bars import choose_bars, weigh_beats
from beatscale.tracking.reading import find_beats
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import Strength, measure_strength, probability

from .example import Example

SURE_BEATS = 0.35  # mean probability at the beats
SURE_BARS = 0.6  # mean log-odds by which downbeats stand out
STEADY = 0.05  # largest departure of an interval from the excerpt's median


def _sure_positions(strength: Strength, beats: np.ndarray, meters: Sequence[int]) -> np.ndarray:
    """0 around odd bars, and throughout if the downbeats hardly stand out."""
    bars = choose_bars(weigh_beats(strength.peak_logits(beats)), meters, Settings(odd_bar_cost=9.0))
    if bars is None or bars.evidence[bars.positions == 1].mean() < SURE_BARS:
        return np.zeros(len(beats), int)
    odd = (bars.positions[1:] == 1) & (bars.positions[:-1] != bars.meter)
    near = np.convolve(np.append(odd, False), np.ones(13))[6:-6] > 0
    return np.asarray(bars.positions * ~near)


def label_soundtracks(
    tracks: list[tuple[Path, str, Features]], teacher: Network, meters: Sequence[int]
) -> dict[str, np.ndarray]:
    """For each track, rows of beat time, position and probability."""
    labels = {}
    for _, source, features in tracks:
        strength = measure_strength(features, teacher)
        found = find_beats(strength, features.duration, Options(), Settings())
        if len(found.times):
            sure = probability(strength.peak_logits(found.times)[:, 0])
            rows = [found.times, _sure_positions(strength, found.times, meters), sure]
            labels[source] = np.array(rows)
    return labels


def labelled_excerpts(examples: list[Example], labels: dict[str, np.ndarray]) -> list[Example]:
    kept = []
    for example in examples:
        notes = example.notes
        times, positions, sure = labels.get(notes["source"], np.zeros((3, 0)))
        beats = (times - notes["start"]) / notes["speed"] + notes["delay"]
        inside = (beats > 0) & (beats < example.features.duration)
        intervals = np.diff(beats[inside])
        if len(intervals) < 12 or sure[inside].mean() < SURE_BEATS:
            continue
        if np.abs(intervals / np.median(intervals) - 1).max() < STEADY:
            known = (positions[inside] * positions[inside].all()).astype(int)
            kept.append(dataclasses.replace(example, beats=beats[inside], positions=known))
    return kept


def label_bars(
    examples: list[Example], teacher: Network, meters: Sequence[int]
) -> dict[str, np.ndarray]:
    """Positions for the clips annotated with beats alone, from all their variants together."""
    evidence: dict[str, list[np.ndarray]] = {}
    for example in examples:
        if not example.positions.any():
            logits = measure_strength(example.features, teacher).peak_logits(example.beats)
            evidence.setdefault(example.notes["source"], []).append(logits)
    labels = {}
    for source, variants in evidence.items():
        heard = weigh_beats(np.mean(variants, axis=0))
        bars = choose_bars(heard, meters, Settings(odd_bar_cost=1e3))
        if bars is not None and bars.evidence[bars.positions == 1].mean() >= SURE_BARS:
            labels[source] = bars.positions
    return labels
