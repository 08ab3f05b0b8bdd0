"""Section 2.2: bars start on the beats whose spectra differ most from the beat before."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Doubles, Floats
from ...tracking.bars import Bars
from ..bar_phase import choose_phase
from ..series import PAPER_RATE, TINY, Series

RATE = PAPER_RATE / 16  # Hz: the paper keeps the spectrum up to 1.4 kHz
_DFT_SIZE = 512  # samples: N in equation 2
_THRESHOLD_KERNEL = np.full(5, 0.2)  # H in equation 3
_FLOOR = 1e-6  # of the highest peak: the paper's "negligible constant", which keeps logs finite


def _beat_spectrum(segment: Floats) -> Doubles:
    magnitudes = np.abs(np.fft.rfft(segment * np.hanning(len(segment)), _DFT_SIZE))[1:]
    kept = np.maximum(magnitudes - np.convolve(magnitudes, _THRESHOLD_KERNEL, "same"), 0)
    kept += _FLOOR * kept.max() + TINY
    return np.asarray(kept / kept.sum())


def spectral_differences(audio: Series, beats: Doubles) -> Doubles:
    """Equation 5: for each beat but the first, its spectrum's divergence from the one before."""
    marks = np.rint((beats - audio.origin) / audio.period).clip(0).astype(np.intp)
    stops = np.minimum(np.append(marks[1:], len(audio.values)), marks + _DFT_SIZE)
    spectra = np.array(
        [_beat_spectrum(audio.values[a:b, 0]) for a, b in zip(marks, stops, strict=True)]
    )
    return np.asarray((spectra[:-1] * np.log(spectra[:-1] / spectra[1:])).sum(axis=1))


def find_bars(audio: Series, beats: Doubles, meter: int) -> Bars | None:
    """Equations 6 and 7. The first beat is left out: a 0 there would count against its phase."""
    return choose_phase(spectral_differences(audio, beats), meter, first=1)
