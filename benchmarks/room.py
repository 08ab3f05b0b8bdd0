"""A microphone in a room, by the method of image sources. Training makes its rooms another way."""

from __future__ import annotations

import functools

import numpy as np
from scipy import signal

SIZE, SPEAKER, MICROPHONE = (8.0, 5.5, 3.0), (1.1, 1.9, 1.2), (4.0, 2.7, 1.5)  # metres
REFLECTION = 0.87  # of the pressure at each wall
SECONDS = 0.9  # of the response
SOUND_SPEED = 343.0  # metres a second
SIGNAL_TO_NOISE = 10.0  # dB
NOISE_SLOPES = {"white": 0.0, "pink": 0.5}  # powers of frequency
LOWEST_HERTZ = 30.0  # what lies below is no sound, and must not use up the noise's level


@functools.cache
def response(rate: int) -> np.ndarray:
    """From the direct sound on, so that the annotations keep their times."""
    squares, gains = np.zeros(()), np.ones(())
    for size, speaker, microphone in zip(SIZE, SPEAKER, MICROPHONE, strict=True):
        most = int(SECONDS * SOUND_SPEED / size) + 2
        walls = np.arange(-most, most + 1)  # that the sound has met on its way, on this axis
        images = walls * size + np.where(walls % 2, size - speaker, speaker)
        squares = np.add.outer(squares, (images - microphone) ** 2)
        gains = np.multiply.outer(gains, REFLECTION ** np.abs(walls))
    metres = np.sqrt(squares).ravel()
    delays = np.rint((metres - metres.min()) / SOUND_SPEED * rate).astype(int)
    echoes = np.bincount(delays, gains.ravel() / metres)[: int(SECONDS * rate)]
    # Echoes of one sign add up to an offset, which no loudspeaker gives.
    sections = signal.butter(2, 2 * LOWEST_HERTZ, "highpass", fs=rate, output="sos")
    return np.asarray(signal.sosfilt(sections, echoes))


def heard(mono: np.ndarray, rate: int, colour: str, seed: int) -> np.ndarray:
    """As 16-bit samples."""
    wet = signal.oaconvolve(mono, response(rate))[: len(mono)]
    hertz = np.fft.rfftfreq(len(wet), 1 / rate)
    shape = (hertz >= LOWEST_HERTZ) * np.maximum(hertz, LOWEST_HERTZ) ** -NOISE_SLOPES[colour]
    white = np.random.default_rng(seed).standard_normal(len(wet))
    noise = np.fft.irfft(np.fft.rfft(white) * shape, len(wet))
    both = wet / wet.std() + noise / noise.std() * 10 ** (-SIGNAL_TO_NOISE / 20)
    return np.asarray(np.rint(both * (16384 / np.abs(both).max())), np.int16)
