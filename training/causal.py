"""Batches and losses for the causal networks, which tell where in the beat they are."""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from beatscale.core import cpu
from beatscale.core.grid import GROUP
from beatscale.features.inputs import RecentInputs
from beatscale.network.causal import BEATS, OUTPUTS, PHASE, PHASES, POSITION, TEMPO

from .batches import BATCH, bumps, crop, stack, tempo_target
from .example import Example
from .network import Network

FRAMES = 960
SONG_CHANGES = 0.25  # the share of samples in which another piece takes over
WEIGHTS = torch.tensor([1.0, 0.2, 0.15, 0.05])  # of the beats, phase, position and tempo
BARS = torch.tensor([0.0, 0.0, 0.3, 0.0])  # added to them for each unit of `bar_weight`
PHASE_WIDTH = 0.7  # classes


def _labelled(example: Example, rng: np.random.Generator) -> list[np.ndarray]:
    """Rows by group, the head's targets, and where the beats are known. Unknown classes are 0."""
    part = crop(example, FRAMES, rng)
    now = np.arange(GROUP - 1, FRAMES, GROUP)
    targets = np.zeros((len(now), OUTPUTS), np.float32)
    targets[:, BEATS] = bumps(part.places[part.inside], FRAMES).reshape(-1, GROUP)
    music = (now >= part.start) & (now < part.stop) & (len(part.places) > 1)
    targets[~music, PHASE.stop - 1] = 1
    if music.any():
        steps = np.flatnonzero(music & (now >= part.places[0]) & (now < part.places[-1]))
        count = np.interp(now[steps], part.places, np.arange(len(part.places)))
        away = (count[:, None] * PHASES - np.arange(PHASES) + PHASES / 2) % PHASES - PHASES / 2
        phase = np.exp(-0.5 * (away / PHASE_WIDTH) ** 2)
        targets[steps, PHASE.start : PHASE.stop - 1] = phase / phase.sum(1, keepdims=True)
        targets[steps, TEMPO] = tempo_target(np.diff(part.places))[count.astype(int)]
        meter, positions = example.positions.max(), example.positions[count.astype(int)]
        if meter in (3, 4):
            first = POSITION.start - 1 + 4 * (meter == 3)
            targets[steps[positions > 0], first + positions[positions > 0]] = 1
    return [part.rows.reshape(len(now), -1), targets, part.known.reshape(-1, GROUP)]


def _sample(
    first: Example, second: Example, unit: int, rng: np.random.Generator
) -> list[np.ndarray]:
    rows, targets, known = parts = _labelled(first, rng)
    if rng.random() < SONG_CHANGES:
        cut = rng.integers(len(rows) // 6, 2 * len(rows) // 3)
        for part, other in zip(parts, _labelled(second, rng), strict=True):
            part[cut:] = other[:-cut]
    recent = RecentInputs(first.features.kind, len(rows))
    recent.add(rows.reshape(FRAMES, -1), 1.0)
    return [*recent.read(cpu.avx2, unit), targets, known]


def losses(
    network: Network,
    examples: list[Example],
    chances: np.ndarray,
    rng: np.random.Generator,
    bar_weight: float = 0.0,
) -> Tensor:
    """The beat, phase, position and tempo losses on a random batch."""
    pairs = rng.choice(len(examples), (BATCH, 2), p=chances)
    samples = [_sample(examples[i], examples[j], network.graph.unit, rng) for i, j in pairs]
    *inputs, targets, known = stack(samples, network.device)
    sizes = [part.stop - part.start for part in (BEATS, PHASE, POSITION, TEMPO)]
    sizes.append(OUTPUTS - TEMPO.stop)
    outputs, wanted = network(*inputs)[0].split(sizes, 2), targets.split(sizes, 2)
    beats = functional.binary_cross_entropy_with_logits(
        outputs[0], wanted[0], known * (1 + wanted[0])
    )
    classes = [-(outputs[i].log_softmax(2) * wanted[i]).sum(2).mean() for i in (1, 2, 3)]
    return (WEIGHTS + bar_weight * BARS).to(network.device) * torch.stack([beats, *classes])
