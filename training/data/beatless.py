"""Sounds with no beat, and the bare click track that has nothing else."""

from __future__ import annotations

import io
import subprocess
from pathlib import Path

import numpy as np
import soundfile
import soxr

from .effects import noise
from .synth import RATE

PROSE = Path("/usr/share/common-licenses/GPL-3")


def speech(rng: np.random.Generator) -> np.ndarray:
    words = PROSE.read_text().split()
    first = rng.integers(len(words) - 100)
    voice = (
        f"{rng.choice(['en', 'en-us', 'de', 'fr', 'es'])}+{rng.choice(['m1', 'm3', 'f2', 'f4'])}"
    )
    command = ["espeak-ng", "--stdout", "-v", voice, "-s", str(rng.integers(130, 200))]
    text = " ".join(words[first : first + 100]).encode()
    wav = subprocess.run(command, input=text, check=True, capture_output=True).stdout
    samples, rate = soundfile.read(io.BytesIO(wav))
    return np.asarray(soxr.resample(samples, rate, RATE))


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
