"""Random crops of the examples, varied once more as features, with their targets."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from beatscale.features._kernels import interpolate_rows
from beatscale.features.inputs import Inputs
from beatscale.features.rows import BAND_ROW, FRAME_RATE
from beatscale.network.shapes import FASTEST_CLASS, SLOWEST_CLASS, TEMPO_CLASSES

from .dataset import Example

FRAMES = 768
TARGET_WIDTH = 1.4  # frames: the standard deviation of the bump on each beat
ONSET_BANDS, SEMITONES = 64, 60


class Batch(NamedTuple):
    frames: Tensor
    harmony: Tensor | None
    targets: Tensor  # [batch, frame, (beat, downbeat)]
    known: Tensor  # the same shape: 0 where nobody has labelled
    tempo: Tensor  # [batch, class]; all 0 where there is none


def _vary_bands(rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Another key, another tone, and holes in the spectrum."""
    shift = int(rng.integers(-3, 4))
    bands = np.arange(ONSET_BANDS)
    moved = np.rint(bands - shift * np.minimum(bands / 18, 1)).clip(0, ONSET_BANDS - 1)
    pitches = ONSET_BANDS + (np.arange(BAND_ROW - ONSET_BANDS) - shift).clip(0, SEMITONES - 1)
    curve = np.interp(bands, [0, 3, 8, 18, 33, 48, 63], rng.normal(0, 5, 7))
    if rng.random() < 0.2:
        curve[rng.integers(44, ONSET_BANDS) :] -= 60
    if rng.random() < 0.3:
        first = rng.integers(-4, ONSET_BANDS)
        curve[max(first, 0) : first + rng.integers(5, 16)] -= rng.uniform(10, 50)
    gains = np.concatenate([curve, np.linspace(curve[2], curve[38], len(pitches))])
    varied = rows.take(np.concatenate([moved.astype(int), pitches]), axis=1) + gains.astype(
        np.int16
    )
    if rng.random() < 0.25:  # dense music: quiet detail is masked
        floor = varied.mean(axis=0) + rng.uniform(-12, 2)
        varied = np.maximum(varied, floor.astype(np.int16))
    varied[:, -1] = varied[:, :ONSET_BANDS].max(axis=1)
    return np.asarray(varied.clip(0, 255).astype(np.uint8) * (rows[:, -1:] > 0))


def _bumps(places: np.ndarray) -> np.ndarray:
    target = np.zeros(FRAMES + 2)
    near = np.rint(places)[:, None] + np.arange(-4, 5)
    heights = np.exp(-0.5 * ((near - places[:, None]) / TARGET_WIDTH) ** 2)
    target[near.astype(int).clip(-1, FRAMES) + 1] = heights
    return target[1:-1]


def _tempo_target(places: np.ndarray) -> np.ndarray:
    if len(places) < 4:
        return np.zeros(TEMPO_CLASSES)
    classes = np.geomspace(SLOWEST_CLASS, FASTEST_CLASS, TEMPO_CLASSES)
    ratios = classes / (60 * FRAME_RATE / np.median(np.diff(places)))
    target = np.exp(-0.5 * (np.log(ratios) / 0.04) ** 2)
    return np.asarray(target / max(target.sum(), 1e-3))


def _crop(example: Example, rng: np.random.Generator) -> list[np.ndarray | None]:
    source = example.features.rows
    is_bands = source.shape[1] == BAND_ROW
    # Stretching blurs side information, which only files at other sample rates suffer.
    step = np.exp(rng.normal(0, 0.06)) if rng.random() < (0.8 if is_bands else 0.3) else 1.0
    spare = int(len(source) - FRAMES * step)
    first = int(rng.integers(min(spare, 0) - 40, max(spare, 0) + 41))
    rows = np.empty((FRAMES, source.shape[1]), np.uint8)
    interpolate_rows(source, first, step, rows)
    if is_bands:
        rows = _vary_bands(rows, rng)
    else:
        rows[:, :16] *= rng.random(16) > 0.06  # another encoder may leave any field unused
        rows[:, 8:16] *= rng.random() > 0.1  # as if the second channel were silent

    # Silence before and after the music has no beats.
    start, stop = max(-first / step, 0), min((len(source) - first) / step, FRAMES)
    if rng.random() < 0.06:
        start += rng.integers(250)
    if rng.random() < 0.06:
        stop -= rng.integers(250)
    rows[: int(start)] = rows[max(int(stop), 0) :] = 0
    if rng.random() < 0.06:  # but a short break keeps them
        rows[rng.integers(150, FRAMES - 250) :][: rng.integers(20, 120)] = 0

    places = (example.beat_frames - first) / step
    inside = (places > start - 2) & (places < stop)
    targets = np.stack(
        [_bumps(places[inside]), _bumps(places[inside & (example.positions == 1)])], 1
    )
    known = np.ones((FRAMES, 2))
    if len(places):
        # Annotations may start late or stop early.
        frames = np.arange(FRAMES)
        unlabelled = (frames < places[0] - 12) | (frames > places[-1] + 12)
        known[unlabelled & (rows[:, -1] > example.silence)] = 0
        known[:, 1] *= example.positions.any()
    inputs = Inputs(rows, example.silence)
    return [inputs.frames(0, FRAMES), inputs.harmony, targets, known, _tempo_target(places[inside])]


def draw(
    examples: list[Example], chances: np.ndarray, size: int, rng: np.random.Generator
) -> Batch:
    crops = [_crop(examples[i], rng) for i in rng.choice(len(examples), size, p=chances)]
    columns = [
        None if column[0] is None else torch.from_numpy(np.stack(column, dtype=np.float32))
        for column in zip(*crops, strict=True)
    ]
    return Batch(*columns)
