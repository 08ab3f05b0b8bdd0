"""Music whose bars show in nothing but its chords and their loudness."""

import functools

import numpy as np

from ..support.tools import encode


@functools.cache
def chords(meter):
    """A new chord on each downbeat, from the second beat on."""
    rate, beats = 22050, np.arange(0.3, 24, 0.5)
    positions = (np.arange(len(beats)) - 1) % meter + 1
    roots = np.random.default_rng(1).permutation(np.resize([130, 196, 262, 350, 440], 20))
    roots = np.where(roots == np.roll(roots, 1), roots * 1.26, roots)
    samples, time = np.zeros(25 * rate), np.arange(rate // 2) / rate
    for beat, bar, position in zip(beats, np.cumsum(positions == 1), positions, strict=True):
        tones = np.sin(2 * np.pi * roots[bar] * np.array([[1], [1.5]]) * time).sum(axis=0)
        samples[round(beat * rate) :][: len(time)] = (
            (0.3 if position == 1 else 0.2) * tones * np.exp(-4 * time)
        )
    return encode(samples, rate, "lame -b 96 --resample 44.1"), beats, positions
