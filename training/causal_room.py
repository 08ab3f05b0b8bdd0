"""Examples as a microphone hears them: through a loudspeaker and a room, with noise."""

from __future__ import annotations

import dataclasses
import math
import zlib
from pathlib import Path

import numpy as np
from scipy import fft

from beatscale.codecs.audio import open_audio
from beatscale.features.bands import TOP_HERTZ
from beatscale.features.rows import Features, silence_level
from beatscale.features.spectrum import pcm_rows
from beatscale.media.pcm import ArrayDecoder

from .cache import code, digest, kept
from .example import Example

REVERBERATION = (0.2, 1.1)  # seconds to fall by 60 dB: from a living room to a small hall
DIRECT = (-14.0, 8.0)  # dB of the direct sound over the room's: from far off to near the speaker
SIGNAL_TO_NOISE = (5.0, 20.0)  # dB
NOISE_SLOPES = (0.0, 0.0, 0.5, 0.5, 1.0)  # powers of frequency: white, pink and brown
SMALL_SPEAKERS = 0.35  # the share of rooms in which the bass is lost
_DAMPING_HERTZ = 3000.0  # above which a room may ring for a shorter time


def _power(spectrum: np.ndarray) -> float:
    return float(np.vdot(spectrum, spectrum).real) + 1e-20


def _response(rate: float, rng: np.random.Generator) -> np.ndarray:
    """The direct sound, a short gap, and noise that dies away, the treble soonest."""
    seconds, gap = rng.uniform(*REVERBERATION), rng.uniform(0, 0.025)
    time = np.arange(fft.next_fast_len(int(seconds * rate), real=True)) / rate
    noise = rng.standard_normal(len(time)) * (time >= gap)
    dull = fft.irfft(
        fft.rfft(noise) * (fft.rfftfreq(len(time), 1 / rate) < _DAMPING_HERTZ), len(time)
    )
    decay = 1e-3 ** (time / seconds)
    response = dull * decay + (noise - dull) * decay ** rng.uniform(1, 1.8)
    response /= math.sqrt(_power(response))
    response[0] += 10 ** (rng.uniform(*DIRECT) / 20)
    return np.asarray(response, np.float32)


def through_a_room(mono: np.ndarray, rate: float, rng: np.random.Generator) -> np.ndarray:
    """The direct sound keeps its time, and the whole its level."""
    response = _response(rate, rng)
    size = fft.next_fast_len(len(mono) + len(response), real=True)
    hertz = fft.rfftfreq(size, 1 / rate).astype(np.float32)
    dry = fft.rfft(mono, size)
    wet = dry * fft.rfft(response, size)
    if rng.random() < SMALL_SPEAKERS:
        wet *= hertz**2 / (hertz**2 + rng.uniform(60, 300) ** 2)
    noise = rng.standard_normal(2 * len(hertz), np.float32).view(np.complex64)
    noise *= (hertz + rng.uniform(10, 120)) ** -float(rng.choice(NOISE_SLOPES))
    ratio = 10 ** (rng.uniform(*SIGNAL_TO_NOISE) / 10)
    wet += noise * math.sqrt(_power(wet) / _power(noise) / ratio)
    return np.asarray(fft.irfft(wet, size)[: len(mono)] * math.sqrt(_power(dry) / _power(wet)))


def _features(path: Path) -> Features:
    with open_audio(path) as audio:
        blocks = list(audio.decoder().blocks(0, math.inf, TOP_HERTZ))
    left, right = np.concatenate([block.samples for block in blocks]).T
    # Some examples are wired out of phase, and would cancel.
    mono = (left + right if left @ right >= 0 else left - right) / 2
    rate, rng = blocks[0].rate, np.random.default_rng(zlib.crc32(path.name.encode()))
    heard = pcm_rows(ArrayDecoder(through_a_room(mono, rate, rng), rate), 0, math.inf)
    return heard._replace(origin=heard.origin + blocks[0].start)


def in_rooms(work: Path, kind: str, examples: list[Example]) -> list[Example]:
    """Each example in a room of its own, which is seeded by its name, with pbd's features."""
    paths = [example.path for example in examples]
    inputs = digest(code(__name__), *paths)
    heard = kept(work, f"{kind}-room", inputs, lambda: [_features(path) for path in paths])
    return [
        dataclasses.replace(example, features=features, silence=silence_level(features.rows))
        for example, features in zip(examples, heard, strict=True)
    ]
