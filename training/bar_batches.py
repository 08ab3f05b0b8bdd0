"""Random runs of beats for the bar network, with their targets and losses.

The network is given the true beats, beats at a wrong level or phase, and those that the inducer
found. A beat's place is counted in true beats, and all its targets follow from that.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from beatscale.core import cpu
from beatscale.core.grid import FRAME_RATE
from beatscale.core.options import METERS
from beatscale.features.beats import PITCH_CLASSES, BeatInputs
from beatscale.network import bars
from beatscale.network.heads import FASTEST_CLASS, SLOWEST_CLASS

from .batches import stack
from .example import Example
from .network import Network

BATCH, BEATS = 32, 40
UNLABELLED = -100  # a class that cross_entropy passes over
# How often each of `bars.RATIOS` is drawn, and then the off-beats, where the tempo allows it.
LEVEL_SHARES = np.array([0.5, 0.17, 0.17, 0.04, 0.04, 0.02, 0.01, 0.015, 0.015, 0.04])
FOUND_SHARE = 0.15  # of the runs, which are the inducer's beats
RECOUNTED_SHARE = 0.15  # of the runs of true beats in four, which get other bars
# Each beat of a new bar, as a position in a bar of four. Real recordings are nearly all in four.
RECOUNTED_BARS = [
    (1, 2, 4), (1, 2, 3), (1, 2, 3, 4, 4), (1, 2, 3, 2, 4), (1, 2, 3, 4, 3, 4),
    (1, 2, 3, 4, 3, 4, 4), (1, 2, 3, 2, 3, 2, 3),
]  # fmt: skip
RECOUNTED_SHARES = np.array([0.3, 0.3, 0.1, 0.1, 0.04, 0.08, 0.08])
NEAR = 0.2  # beats by which one may miss a true beat
WRONG_LEVEL_WEIGHT = 0.3  # of the downbeats among beats at another level
WEIGHTS = (1.0, 0.1, 0.05, 0.3)  # of the downbeat's loss, the meter's, subdivision's and level's

# The inputs of a beat, as csrc/features/beats.h lays them out.
MEASURES, PULSES, LIKENESS, PERIOD = slice(0, 64), slice(64, 88), slice(88, 136), 136
TONALITY = slice(138, 142)
_ROTATIONS = np.add.outer(*2 * [np.arange(PITCH_CLASSES)]) % PITCH_CLASSES


class Beats(NamedTuple):
    starts: np.ndarray  # frames
    lengths: np.ndarray
    targets: np.ndarray  # [beat, (downbeat, its weight, meter, subdivision, level)]


def _meters(positions: np.ndarray) -> np.ndarray:
    """The class of each beat's bar. Those at the ends, which may be cut, take their neighbours'."""
    downbeats = np.flatnonzero(positions == 1)
    if len(downbeats) < 2:
        return np.full(len(positions), UNLABELLED)
    bar = (downbeats.searchsorted(np.arange(len(positions)), "right") - 1).clip(
        0, len(downbeats) - 2
    )
    lengths = np.diff(downbeats)[bar]
    return np.where(
        (lengths >= METERS[0]) & (lengths <= METERS[-1]), lengths - METERS[0], UNLABELLED
    )


def _levels(places: np.ndarray) -> np.ndarray:
    misses = np.abs(np.log(np.maximum(np.gradient(places), 1e-3)[:, None] / bars.RATIOS))
    levels = np.where(misses.min(axis=1) < 0.1, misses.argmin(axis=1), bars.UNRELATED)
    off = np.abs(places - np.rint(places))
    wrong_phase = np.where(off > 0.5 - NEAR / 2, bars.OFF_BEAT, bars.UNRELATED)
    return np.where((levels == 0) & (off > NEAR), wrong_phase, levels)


def _targets(example: Example, places: np.ndarray) -> np.ndarray:
    levels, nearest = _levels(places), np.rint(places).astype(int)
    right, positions = levels == 0, example.positions[nearest]
    downbeats = (positions == 1) & (np.abs(places - nearest) < NEAR)
    holds_beats = (levels == 1) | (levels == 2) | (levels == 5)
    weights = (positions > 0) * (right + WRONG_LEVEL_WEIGHT * holds_beats)
    meters = np.where(right & (positions > 0), _meters(example.positions)[nearest], UNLABELLED)
    known = example.notes.get("subdivision")
    parts = UNLABELLED if known is None else bars.SUBDIVISIONS.index(known or None)
    return np.stack([downbeats, weights, meters, np.where(right, parts, UNLABELLED), levels], 1)


def _places(example: Example, rng: np.random.Generator) -> np.ndarray:
    count, found = len(example.beats), example.found
    if found is not None and rng.random() < FOUND_SHARE:
        inside = found[(found >= example.beats[0]) & (found <= example.beats[-1])]
        if len(inside) >= 8:
            return np.asarray(np.interp(inside, example.beats, np.arange(count)))
    steps = np.array([*bars.RATIOS, 1.0])
    tempi = 60 * (count - 1) / (example.beats[-1] - example.beats[0]) / steps
    possible = (tempi > SLOWEST_CLASS) & (tempi < FASTEST_CLASS) & (count > 8 * steps)
    shares = LEVEL_SHARES * (possible | (steps == 1))
    level = rng.choice(len(shares), p=shares / shares.sum())
    first = 0.5 if level == bars.OFF_BEAT else rng.integers(np.ceil(steps[level]))
    return np.arange(first, count - 0.99, steps[level])


def _recounted(run: Beats, rng: np.random.Generator) -> Beats:
    """Leave beats out of bars of four, or play them twice: throughout, in a passage, or now and
    then as a short bar."""
    downbeats = np.flatnonzero(run.targets[:-3, 0])
    pattern = RECOUNTED_BARS[rng.choice(len(RECOUNTED_BARS), p=RECOUNTED_SHARES)]
    kind, edge = rng.random(), rng.integers(len(downbeats))
    changed = (np.arange(len(downbeats)) < edge) ^ (rng.random() < 0.5) | (kind > 0.65)
    if is_short := kind < 0.4:
        pattern = [(1, 2), (1, 2), (1, 4), (1, 2, 3)][rng.integers(4)]
        changed = rng.random(len(downbeats)) < 0.2
    new_bars = [pattern if change else (1, 2, 3, 4) for change in changed]
    index = np.concatenate([d - 1 + np.array(b) for d, b in zip(downbeats, new_bars, strict=True)])
    targets = run.targets[index]
    if not is_short:
        targets[:, 2] = [len(bar) - METERS[0] for bar in new_bars for _ in bar]
    return Beats(run.starts[index], run.lengths[index], targets)


def _run(example: Example, rng: np.random.Generator) -> Beats:
    if len(example.beats) < 4:
        period = 60 * FRAME_RATE / np.exp(rng.uniform(*np.log([SLOWEST_CLASS, FASTEST_CLASS])))
        starts = np.arange(0, len(example.features.rows), period)
        targets = np.tile([0, 0, UNLABELLED, UNLABELLED, bars.UNRELATED], (len(starts), 1))
        return Beats(starts, bars.beat_lengths(starts), targets)
    places = _places(example, rng)
    starts = np.interp(places, np.arange(len(example.beats)), example.beat_frames)
    starts += rng.normal(0, 0.6) + rng.normal(0, 0.3, len(starts))
    run = Beats(starts, bars.beat_lengths(starts), _targets(example, places))
    in_four = (run.targets[:, 2] == METERS.index(4)).all() and run.targets[:-3, 0].sum() > 3
    return _recounted(run, rng) if in_four and rng.random() < RECOUNTED_SHARE else run


def _blur(pitches: np.ndarray, rng: np.random.Generator) -> None:
    """Recordings have less distinct chromas than renderings: they are out of tune, they ring on,
    and other sounds leak in."""
    chromas = pitches[::PITCH_CLASSES].reshape(-1, 2, 2, PITCH_CLASSES)
    chromas = chromas + rng.uniform(0, 0.4) * (np.roll(chromas, rng.choice([-1, 1]), 3) - chromas)
    noise = rng.standard_exponential(chromas.shape, np.float32) ** 2 / 4
    chromas += rng.uniform(0, 0.5, (2, 1, 1)) * (noise - chromas)
    pitches[:] = chromas[..., _ROTATIONS].transpose(0, 3, 1, 2, 4).reshape(pitches.shape)


def _vary(pitches: np.ndarray, others: np.ndarray, rng: np.random.Generator) -> None:
    """Take away parts of the evidence, so that the network leans on none alone."""
    others[:, MEASURES] *= np.tile((rng.random(8) > 0.12) * np.exp(rng.normal(0, 0.2, 8)), 8)
    others[:, :PERIOD] += rng.uniform(0, 0.6) * rng.standard_normal(
        (len(others), PERIOD), np.float32
    )
    others[:, PERIOD] += rng.normal(0, 0.15)
    likeness = others[:, LIKENESS].reshape(len(others), -1, 4).copy()
    if not pitches.size:
        return
    if rng.random() < 0.6:
        _blur(pitches, rng)
    if (kind := rng.random()) < 0.1:
        pitches[:] = others[:, TONALITY] = likeness[:, :, 2:] = 0
    elif kind < 0.3:
        others[:, MEASURES] = others[:, PULSES] = likeness[:, :, :2] = 0
    elif kind < 0.4:
        pitches.reshape(len(pitches), 2, -1)[:, rng.integers(2)] = 0
    others[:, LIKENESS] = likeness.reshape(len(others), -1)


def _sample(example: Example, unit: int, vary: bool, rng: np.random.Generator) -> list[np.ndarray]:
    run, features = _run(example, rng), example.features
    first = rng.integers(max(len(run.starts) - BEATS, 0) + 1)
    starts, lengths, targets = (np.ascontiguousarray(x[first : first + BEATS]) for x in run)
    inputs = BeatInputs(cpu.avx2, features.kind, features.rows, example.silence, starts, lengths)
    pitches, others = inputs.read(cpu.avx2, unit)
    others = others.reshape(len(starts), -1)
    if vary:
        _vary(pitches, others, rng)
    parts = [pitches.reshape(len(starts), PITCH_CLASSES, inputs.frame_inputs), others, targets]
    # A short run is padded with beats that have no inputs and no targets.
    padded = [np.zeros((BEATS, *part.shape[1:]), np.float32) for part in parts]
    padded[2][:, 2:] = UNLABELLED
    before = rng.choice([0, BEATS - len(starts)])
    for room, part in zip(padded, parts, strict=True):
        room[before : before + len(starts)] = part
    return padded


def losses(
    network: Network, examples: list[Example], chances: np.ndarray, rng: np.random.Generator
) -> Tensor:
    """The losses of the downbeat, the meter, the subdivision and the level on a random batch."""
    chosen, unit = rng.choice(len(examples), BATCH, p=chances), network.graph.unit
    samples = [_sample(examples[i], unit, network.training, rng) for i in chosen]
    pitches, others, targets = stack(samples, network.device)
    logits = network(pitches, others)[0].flatten(0, 1)
    downbeats, weights, *classes = targets.flatten(0, 1).T
    found = [
        functional.binary_cross_entropy_with_logits(logits[:, bars.DOWNBEAT], downbeats, weights)
    ]
    for part, target in zip((bars.METER, bars.SUBDIVISION, bars.LEVEL), classes, strict=True):
        total = functional.cross_entropy(logits[:, part], target.long(), reduction="sum")
        found.append(total / len(logits))
    return torch.stack(found) * logits.new_tensor(WEIGHTS)
