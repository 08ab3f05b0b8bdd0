"""Model-labelled data: a teacher's beats and bars on soundtracks, and its bars on clips with none.

The teacher hears each soundtrack whole, which steadies its beats and bars, and only the excerpts on
which it is sure and regular are kept.
"""

from __future__ import annotations

import collections
import dataclasses
from pathlib import Path

import numpy as np

from beatscale.core.options import Options
from beatscale.detectors.model import Model
from beatscale.features.rows import Features
from beatscale.tracking.bars import BarPath, Evidence, choose_bars, weigh_bars
from beatscale.tracking.reading import read_music
from beatscale.tracking.strength import measure_strength, probability

from .example import Example

SURE_BEATS = 0.35  # mean probability at the beats
SURE_BARS = 1.0  # log-odds by which the downbeats lead the next best position
STEADY = 0.05  # largest departure of an interval from the excerpt's median
# A teacher that is unsure of beat 3 would label 4/4 as 2/4, and pass its doubt on.
SURE_METERS = (3, 4)


def _sure_positions(bars: BarPath | None, count: int) -> np.ndarray:
    """0 around odd bars, and throughout if the downbeats hardly stand out."""
    if bars is None or bars.lead < SURE_BARS or bars.meter not in SURE_METERS:
        return np.zeros(count, int)
    odd = (bars.positions[1:] == 1) & (bars.positions[:-1] != bars.meter)
    near = np.convolve(np.append(odd, False), np.ones(13))[6:-6] > 0
    return np.asarray(bars.positions * ~near)


def label_soundtracks(
    tracks: list[tuple[Path, str, Features]], teacher: Model
) -> dict[str, np.ndarray]:
    """For each track, rows of beat time, position and probability."""
    labels, fit = {}, teacher.settings
    for _, source, features in tracks:
        strength = measure_strength(features, teacher.network)
        if found := read_music(strength, features.duration, Options(), fit, teacher.bar_network):
            times = found.beats.times
            sure = probability(strength.peak_logits(times)[:, 0])
            labels[source] = np.array([times, _sure_positions(found.bars, len(times)), sure])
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


def label_bars(examples: list[Example], teacher: Model) -> dict[str, np.ndarray]:
    """Positions for the clips annotated with beats alone, from all their variants together."""
    evidence, labels = collections.defaultdict(list), {}
    for example in examples:
        if not example.positions.any():
            peaks = measure_strength(example.features, teacher.network).peak_logits(example.beats)
            heard = teacher.bar_network.run(example.features, example.beats)
            evidence[example.notes["source"]].append(
                weigh_bars(peaks, heard, False, teacher.settings)
            )
    for source, variants in evidence.items():
        heard_in_all = Evidence(*(np.mean(part, axis=0) for part in zip(*variants, strict=True)))
        bars = choose_bars(heard_in_all, SURE_METERS, teacher.settings)
        if bars is not None and not bars.odd_bars and bars.lead >= SURE_BARS:
            labels[source] = bars.positions
    return labels
