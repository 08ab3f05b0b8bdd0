"""Metronomes: a bare click track that has nothing else."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import soxr

from ..data.effects import noise
from ..data.examples import SECONDS, Item, Take
from ..data.synth import RATE
from .manifest import Material


def clicks(rng: np.random.Generator, seconds: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A metronome in mono at `RATE`, with its beats and, if it is accented, their positions."""
    beats = np.arange(
        rng.uniform(0, 2), seconds - 0.2, 60 / np.exp(rng.uniform(*np.log([46, 215])))
    )
    meter = rng.choice([0, 0, 2, 3, 3, 4, 4, 4, 5, 6, 7])
    index = np.arange(len(beats)) + rng.integers(7)
    positions = index % meter + 1 if meter else 0 * index
    time = np.arange(int(0.15 * RATE)) / RATE
    pitch, decay = np.exp(rng.uniform(np.log(60), np.log(3000))), rng.uniform(0.002, 0.03)
    hiss = rng.choice([0, 0.2, 2]) * noise(time.shape, rng)
    accent_gain, accent_pitch = rng.uniform(1.3, 2.5), rng.choice([1, 1.25, 1.5, 2, 0.5])
    if accent_pitch != 1 and rng.random() < 0.4:
        accent_gain = 1.0
    samples = np.zeros(int(seconds * RATE))
    for beat, position in zip(beats, positions, strict=True):
        gain, shift = (accent_gain, accent_pitch) if position == 1 else (1, 1)
        click = gain * (np.sin(2 * np.pi * pitch * shift * time) + hiss) * np.exp(-time / decay)
        samples[round(beat * RATE) :][: len(click)] += click
    return samples, beats, positions


def _play(rng: np.random.Generator) -> Take:
    samples, beats, positions = clicks(rng, SECONDS)
    return Take(samples, RATE, beats, positions, centred=True)


def _play_clean(rng: np.random.Generator) -> Take:
    """For an example that is not varied. Between its clicks lies digital silence, in which the
    encoder's pre-echo shows."""
    take = _play(rng)
    samples = soxr.resample(take.samples, RATE, 44100)
    samples *= rng.uniform(0.1, 0.9) / np.abs(samples).max()
    return take._replace(samples=np.tile(samples[:, None], rng.integers(1, 3)), rate=44100)


def items(material: Material) -> list[Item]:
    varied = [Item(Path(material.name), variant, _play) for variant in range(90)]
    return varied + [Item(Path("clean"), variant, _play_clean, None) for variant in range(90)]
