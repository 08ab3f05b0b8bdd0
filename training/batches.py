"""Random crops of the examples, varied once more as features, with their targets and losses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from beatscale.core import cpu
from beatscale.core.grid import FRAME_RATE
from beatscale.features._kernels import ONSET_BANDS, SEMITONES, interpolate_rows
from beatscale.features.inputs import BlockInputs
from beatscale.network.heads import FASTEST_CLASS, SLOWEST_CLASS, TEMPO_CLASSES

from .example import Example
from .network import Network

BATCH, FRAMES = 16, 768
CLASS_BPM = np.geomspace(SLOWEST_CLASS, FASTEST_CLASS, TEMPO_CLASSES)
TARGET_WIDTH = 1.4  # frames: the standard deviation of the bump on each beat
POSITIVE_WEIGHTS = (2.0, 4.0)  # of beats and downbeats, which are rare among frames
TEMPO_WEIGHT = 0.02


class Batch(NamedTuple):
    frames: Tensor
    harmony: Tensor
    targets: Tensor  # [batch, frame, (beat, downbeat)]
    known: Tensor  # the same shape: 0 where nobody has labelled
    tempo: Tensor  # [batch, class]; all 0 where there is none


def _vary_bands(rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Another key, another tone, and holes in the spectrum."""
    shift = int(rng.integers(-3, 4))
    bands = np.arange(ONSET_BANDS)
    moved = np.rint(bands - shift * np.minimum(bands / 18, 1)).clip(0, ONSET_BANDS - 1)
    pitches = ONSET_BANDS + (np.arange(rows.shape[1] - ONSET_BANDS) - shift).clip(0, SEMITONES - 1)
    curve = np.interp(bands, [0, 3, 8, 18, 33, 48, 63], rng.normal(0, 5, 7))
    if rng.random() < 0.2:
        curve[rng.integers(44, ONSET_BANDS) :] -= 60
    if rng.random() < 0.3:
        first = rng.integers(-4, ONSET_BANDS)
        curve[max(first, 0) : first + rng.integers(5, 16)] -= rng.uniform(10, 50)
    gains = np.concatenate([curve, np.linspace(curve[2], curve[38], len(pitches))])
    shifted = rows.take(np.concatenate([moved.astype(int), pitches]), axis=1)
    varied = shifted + gains.astype(np.int16)
    if rng.random() < 0.25:  # dense music: quiet detail is masked
        floor = varied.mean(axis=0) + rng.uniform(-12, 2)
        varied = np.maximum(varied, floor.astype(np.int16))
    # Digital silence stays, but for the semitones: their long window hears a note before it starts.
    varied *= (rows[:, -1:] > 0) | (shifted > 0)
    varied[:, -1] = varied[:, :ONSET_BANDS].max(axis=1)
    return np.asarray(varied.clip(0, 255).astype(np.uint8))


def _drop_fields(rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    rows[:, :16] *= rng.random(16) > 0.06  # another encoder may leave any field unused
    rows[:, 8:16] *= rng.random() > 0.1  # as if the second channel were silent
    return rows


# By the names that a kind of row gives among its variations. A stretch has the share of the crops
# that it changes. It blurs side information, which only files at other sample rates suffer.
STRETCHES = {"stretch": 0.8, "rare stretch": 0.3}
VARIATIONS = {"tone": _vary_bands, "unused fields": _drop_fields}


def bumps(places: np.ndarray, frames: int) -> np.ndarray:
    target = np.zeros(frames + 2)
    near = np.rint(places)[:, None] + np.arange(-4, 5)
    heights = np.exp(-0.5 * ((near - places[:, None]) / TARGET_WIDTH) ** 2)
    target[near.astype(int).clip(-1, frames) + 1] = heights
    return target[1:-1]


def tempo_target(periods: np.ndarray) -> np.ndarray:
    """A distribution over the tempo classes for each period in frames."""
    ratios = CLASS_BPM * periods[..., None] / (60 * FRAME_RATE)
    target = np.exp(-0.5 * (np.log(ratios) / 0.04) ** 2)
    return np.asarray(target / np.maximum(target.sum(-1, keepdims=True), 1e-3))


class Crop(NamedTuple):
    rows: np.ndarray
    places: np.ndarray  # of all the example's beats, in frames of the crop
    start: float  # the frames between which there is music
    stop: float
    known: np.ndarray  # per frame: whether the labels cover it

    @property
    def inside(self) -> np.ndarray:
        return np.asarray((self.places > self.start - 2) & (self.places < self.stop))


def crop(example: Example, frames: int, rng: np.random.Generator) -> Crop:
    source, variations = example.features.rows, example.features.kind.variations
    stretched = rng.random() < sum(STRETCHES.get(name, 0) for name in variations)
    step = np.exp(rng.normal(0, 0.06)) if stretched else 1.0
    spare = int(len(source) - frames * step)
    first = int(rng.integers(min(spare, 0) - 40, max(spare, 0) + 41))
    rows = np.empty((frames, source.shape[1]), np.uint8)
    interpolate_rows(source, first, step, rows)
    for name in variations:
        rows = rows if name in STRETCHES else VARIATIONS[name](rows, rng)

    # Silence before and after the music has no beats.
    start, stop = max(-first / step, 0), min((len(source) - first) / step, frames)
    if rng.random() < 0.06:
        start += rng.integers(250)
    if rng.random() < 0.06:
        stop -= rng.integers(250)
    rows[: int(start)] = rows[max(int(stop), 0) :] = 0
    if rng.random() < 0.06:  # but a short break keeps them
        rows[rng.integers(150, frames - 250) :][: rng.integers(20, 120)] = 0

    places, known = (example.beat_frames - first) / step, np.ones(frames, bool)
    if len(places):
        # Annotations may start late or stop early.
        index = np.arange(frames)
        unlabelled = (index < places[0] - 12) | (index > places[-1] + 12)
        known = ~(unlabelled & (rows[:, -1] > example.silence))
    return Crop(rows, places, start, stop, known)


def _sample(example: Example, unit: int, rng: np.random.Generator) -> list[np.ndarray]:
    part = crop(example, FRAMES, rng)
    beats = part.places[part.inside]
    downbeats = part.places[part.inside & (example.positions == 1)]
    targets = np.stack([bumps(beats, FRAMES), bumps(downbeats, FRAMES)], 1)
    has_bars = example.positions.any() or not len(example.beats)
    known = np.stack([part.known, part.known & has_bars], 1)
    tempo = np.zeros(TEMPO_CLASSES)
    if len(beats) >= 4:
        tempo = tempo_target(np.asarray(np.median(np.diff(beats))))
    inputs = BlockInputs(example.features.kind, part.rows, example.silence, 0, FRAMES)
    return [*inputs.read(cpu.avx2, unit), targets, known, tempo]


def stack(samples: Sequence[Sequence[np.ndarray]], device: torch.device) -> list[Tensor]:
    return [
        torch.from_numpy(np.stack(column, dtype=np.float32)).to(device)
        for column in zip(*samples, strict=True)
    ]


def losses(
    network: Network,
    examples: list[Example],
    chances: np.ndarray,
    rng: np.random.Generator,
    bar_weight: float = 0.0,
) -> Tensor:
    """The beat, downbeat and tempo losses on a random batch."""
    chosen, unit = rng.choice(len(examples), BATCH, p=chances), network.graph.unit
    batch = Batch(*stack([_sample(examples[i], unit, rng) for i in chosen], network.device))
    logits, tempo = network(batch.frames, batch.harmony)
    weights = batch.known * (1 + (logits.new_tensor(POSITIVE_WEIGHTS) - 1) * batch.targets)
    weights[..., 1] *= 1 + bar_weight * batch.targets[..., 0]
    framewise = functional.binary_cross_entropy_with_logits(
        logits.reshape(batch.targets.shape), batch.targets, weights, reduction="none"
    )
    tempo_loss = -(tempo.log_softmax(2).mean(1) * batch.tempo).sum(1).mean()
    return torch.cat([framewise.mean((0, 1)), TEMPO_WEIGHT * tempo_loss[None]])
