"""What studios and rooms do to music: stereo image, tone, compression, noise and level."""

from __future__ import annotations

import numpy as np
from scipy import signal


def _rms(samples: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-9


def _mono(samples: np.ndarray) -> np.ndarray:
    return np.asarray((samples[:, 0] + samples[:, -1]) / 2, np.float32)


def _reverberation(mono: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    length = int(rate * rng.uniform(0.03, 0.7))
    response = rng.standard_normal(length) * np.exp(np.linspace(0, -6, length))
    wet = signal.oaconvolve(mono, response.astype(np.float32))[: len(mono)]
    return np.asarray(wet * (_rms(mono) / _rms(wet)))


def widen(mono: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Make stereo of mono: a diffuse side signal, and a frequency band panned off centre."""
    low = rng.uniform(200, 2500)
    band = signal.sosfilt(signal.butter(1, [low, 3 * low], "bandpass", fs=rate, output="sos"), mono)
    diffuse = signal.sosfilt(
        signal.butter(1, rng.uniform(80, 600), "highpass", fs=rate, output="sos"),
        _reverberation(mono, rate, rng),
    )
    side = diffuse * 10 ** rng.uniform(-1.3, 0) + band * rng.normal(0, 0.3)
    return np.stack([mono + side, mono - side], axis=1).astype(np.float32)


def _equalise(samples: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    for kind, corner in [("lowpass", rng.uniform(80, 400)), ("highpass", rng.uniform(1500, 6000))]:
        b, a = signal.butter(1, corner, kind, fs=rate)
        shelf = a + (10 ** (rng.normal(0, 4) / 20) - 1) * b
        samples = signal.lfilter(shelf.astype(np.float32), a.astype(np.float32), samples, axis=0)
    if rate > 24000 and rng.random() < 0.3:  # a source that was once at a low sample rate
        lowpass = signal.ellip(10, 0.5, 90, rng.uniform(9500, 11000), fs=rate, output="sos")
        samples = signal.sosfilt(lowpass, samples, axis=0)
    return np.asarray(samples, np.float32)


def _compress(samples: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Make it dense and loud, as a mastering engineer would."""
    pole = np.exp(-1 / (rate * rng.uniform(0.01, 0.15)))
    power = signal.lfilter([1 - pole], [1, -pole], _mono(np.square(samples)))
    power = (power + 0.05 * power.mean() + 1e-18).astype(np.float32)
    samples = samples * (power ** -rng.uniform(0.1, 0.4))[:, None]
    return np.asarray(np.tanh(samples * (rng.uniform(0.2, 1.0) / _rms(samples))))


def noise(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Noise of unit level, anywhere from white to brown."""
    pole = rng.choice([0, 0.8, 0.95, 0.99])
    coloured = signal.lfilter([1], [1, -pole], rng.standard_normal(shape, np.float32), axis=0)
    return np.asarray(coloured / _rms(coloured), np.float32)


def vary(samples: np.ndarray, rate: int, rng: np.random.Generator, rendered: bool) -> np.ndarray:
    """A random production of `samples` [sample, channel]; rendered music needs more of it."""
    # A trace of signal keeps the filters' tails from the denormal numbers, which are slow.
    samples = _equalise(samples + np.float32(1e-12), rate, rng)
    if rng.random() < (0.4 if rendered else 0.1):
        wet = _reverberation(_mono(samples), rate, rng)
        samples = samples + rng.uniform(0.1, 0.7) * wet[:, None]
    if rng.random() < (0.6 if rendered else 0.3):
        samples = _compress(samples, rate, rng)
    if rng.random() < (0.6 if rendered else 0.25):
        samples = samples + noise(samples.shape, rng) * _rms(samples) * 10 ** rng.uniform(-3, -0.9)
    if samples.shape[1] == 2 and rng.random() < 0.06:  # miswired: one side dead, or out of phase
        samples = samples[:, :1] * [[1, 0], [0, 1], [1, -1]][rng.integers(3)]
    decibels = rng.uniform(-55, -15) if rng.random() < 0.15 else rng.uniform(-12, 0)
    return np.asarray(samples * (10 ** (decibels / 20) / (np.abs(samples).max() + 1e-9)))
