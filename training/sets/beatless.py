"""Speech, noise and steady tones, which have no beat."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..data.effects import noise
from ..data.examples import SECONDS, Item, Take
from ..data.speech import speech
from ..data.synth import RATE
from .manifest import Material


def _tone(rng: np.random.Generator, time: np.ndarray) -> np.ndarray:
    """One or a few sine, square, saw or triangle waves. An encoder's choices repeat on such a tone,
    and its frames then seem to have a pulse."""
    pitches = np.exp(rng.uniform(np.log(50), np.log(3000), rng.choice([1, 1, 1, 2, 3, 4])))
    phases = (pitches.round() if rng.random() < 0.5 else pitches)[:, None] * time % 1
    waves = [
        np.sin(2 * np.pi * phases),
        np.sign(phases - 0.5),
        phases - 0.5,
        abs(phases - 0.5) - 0.25,
    ]
    return np.asarray(waves[rng.integers(len(waves))].sum(axis=0))


def beatless(rng: np.random.Generator, seconds: float) -> np.ndarray:
    """Speech, noise or steady tones, in mono at `RATE`."""
    time = np.arange(int(seconds * RATE)) / RATE
    kind = rng.random()
    if kind < 0.3:
        return speech(rng)[: len(time)]
    return noise(time.shape, rng) if kind < 0.45 else _tone(rng, time)


def play(rng: np.random.Generator) -> Take:
    return Take(beatless(rng, SECONDS), RATE, centred=True)


def play_tone(rng: np.random.Generator) -> Take:
    """For an example that is not varied, since noise and echoes hide the encoder's cycles."""
    tone = _tone(rng, np.arange(int(SECONDS * 44100)) / 44100)
    tone *= rng.uniform(0.05, 0.8) / np.abs(tone).max()
    return Take(np.tile(tone[:, None], rng.integers(1, 3)), 44100, centred=True)


def items(material: Material) -> list[Item]:
    varied = [Item(Path(material.name), variant, play) for variant in range(90)]
    return varied + [Item(Path("tone"), variant, play_tone, None) for variant in range(90)]
