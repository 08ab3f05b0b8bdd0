"""Speech, noise and steady tones, which have no beat."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..data.effects import noise
from ..data.examples import SECONDS, Item, Take
from ..data.speech import speech
from ..data.synth import RATE
from .manifest import Material


def beatless(rng: np.random.Generator, seconds: float) -> np.ndarray:
    """Speech, noise or steady tones, in mono at `RATE`."""
    time = np.arange(int(seconds * RATE)) / RATE
    kind = rng.random()
    if kind < 0.45:
        return speech(rng)[: len(time)]
    if kind < 0.7:
        return noise(time.shape, rng)
    pitches = np.exp(rng.uniform(np.log(50), np.log(4000), rng.choice([1, 1, 2, 4])))
    return np.asarray(np.sin(2 * np.pi * pitches[:, None] * time).sum(axis=0))


def play(rng: np.random.Generator) -> Take:
    return Take(beatless(rng, SECONDS), RATE, centred=True)


def items(material: Material) -> list[Item]:
    return [Item(Path(material.name), variant, play) for variant in range(60)]
