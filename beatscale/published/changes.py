"""The published ways to bars: they start on those beats at which the spectrum changes most."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Doubles, Floats
from ..tracking.bars import Bars
from .series import Series

_W1, _W2 = 0.99, 0.2  # Zhu and Wang name these, and give no values
_GAIN, _DECAY = 5.0, 0.99  # of a peak against the largest of late, which fades with each beat
_DFT_SIZE = 512
_KERNEL = np.full(5, 0.2)


def choose_phase(changes: Doubles, meter: int) -> Bars | None:
    """The one phase whose beats' `changes` add up to most, over the whole bars.

    Its confidence is the margin by which it leads the next.
    """
    sums = changes[: len(changes) // meter * meter].reshape(-1, meter).sum(axis=0)
    second, best = np.sort(sums)[-2:]
    if not best > 0:
        return None
    positions = (np.arange(len(changes)) - sums.argmax()) % meter + 1
    return Bars(meter, positions, float((best - second) / best))


def _against_recent(values: Doubles) -> Doubles:
    """The divisor that scales each value by the largest so far."""
    tops = np.maximum(values, 1e-30)
    for n in range(1, len(tops)):
        tops[n] = max(tops[n], _DECAY * tops[n - 1])
    return tops


def chord_changes(lines: Series, beats: Doubles) -> Doubles:
    """Zhu and Wang's C(n), from the energies of the lines up to 1 kHz."""
    marks = np.rint((np.append(beats, 2 * beats[-1] - beats[-2]) - lines.origin) / lines.period)
    gaps = np.diff(marks) // 5
    spans = np.stack([marks[:-1] + gaps, marks[1:] - gaps + 1], 1).clip(0).astype(np.intp)
    histogram = np.array([lines.values[a:b].sum(axis=0, dtype=np.float64) for a, b in spans])
    around = np.pad(histogram, ((0, 0), (1, 1)))
    peaks = histogram * (histogram >= np.maximum(around[:, :-2], around[:, 2:]))
    peaks = np.minimum(_GAIN * peaks / _against_recent(peaks.max(axis=1))[:, None], 1)
    rises = np.maximum(np.diff(peaks, axis=0, prepend=peaks[:1]), 0).sum(axis=1)
    return np.asarray(rises / _against_recent(rises))


def chord_bars(lines: Series, beats: Doubles, meter: int) -> Bars | None:
    changes, tendency = chord_changes(lines, beats), np.zeros(len(beats))
    for n in range(meter, len(beats)):
        tendency[n] = _W1 * tendency[n - meter] + _W2 * changes[n]
    return choose_phase(tendency, meter)


def _beat_spectrum(segment: Floats) -> Doubles:
    magnitudes = np.abs(np.fft.rfft(segment * np.hanning(len(segment)), _DFT_SIZE))[1:]
    kept = np.maximum(magnitudes - np.convolve(magnitudes, _KERNEL, "same"), 0)
    kept += 1e-6 * kept.max() + 1e-30
    return np.asarray(kept / kept.sum())


def spectral_differences(audio: Series, beats: Doubles) -> Doubles:
    """Davies and Plumbley's D: the divergence of each beat's spectrum from the one before it."""
    marks = np.rint((beats - audio.origin) / audio.period).clip(0).astype(np.intp)
    stops = np.minimum(np.append(marks[1:], len(audio.values)), marks + _DFT_SIZE)
    spectra = np.array(
        [_beat_spectrum(audio.values[a:b, 0]) for a, b in zip(marks, stops, strict=True)]
    )
    return np.append(0, (spectra[:-1] * np.log(spectra[:-1] / spectra[1:])).sum(axis=1))
