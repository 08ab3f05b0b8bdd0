"""The PCM-domain detector: the transform detector on an FFT, inducing in milliseconds."""

import itertools

import numpy as np

from ...core.arrays import Floats
from ...core.options import Options
from ...detectors.detector import Cost, Detector
from ...detectors.inputs import PCM
from ...media.pcm import Decoder
from ...result import Result
from ...tracking.assembly import within
from ..from_pcm import Framing, bin_edges, frame_series, spectra
from ..series import PAPER_RATE, Series
from .patterns import Histogram, induce_patterns
from .stages import BANDS, Constants, band_onsets, bars, strength, with_bars

PAPER = Constants(factor=1.5, fewest_bands=3)
_SHORTEST, _LONGEST = 0.375, 0.923  # seconds in a quarter note: 160 and 65 BPM
_COARSE_BIN, _SLACK = 50, 25  # milliseconds
_EDGES = (0.0, 115.0, 957.0, 3254.0, 22050.0)  # Hz: the transform detector's four bands
_WINDOW, _HOP = 1024 / PAPER_RATE, 256 / PAPER_RATE  # seconds
_CHORD_HERTZ = tuple(np.arange(1, 24) * PAPER_RATE / 1024)  # the bins up to 1 kHz


def _energies(frames: Floats, rate: float) -> Floats:
    spectrum = spectra(frames)
    power = np.square(spectrum.real) + np.square(spectrum.imag)
    edges = bin_edges(_EDGES, rate, power.shape[1])
    bands = [power[:, low:high].sum(axis=1) for low, high in itertools.pairwise(edges)]
    chords = power.take(bin_edges(_CHORD_HERTZ, rate, power.shape[1]), axis=1, mode="clip")
    return np.column_stack([*bands, chords])


def features(decoder: Decoder, start: float, stop: float) -> Series:
    framing = Framing(PAPER_RATE, _WINDOW, _HOP, _energies, BANDS + len(_CHORD_HERTZ))
    return frame_series(decoder, start, stop, framing)[0]


def analyse(series: Series, name: str, options: Options, constants: Constants = PAPER) -> Result:
    milliseconds = np.rint(1000 * series.times(band_onsets(series, constants))).astype(np.int64)
    shortest, longest = (round(1000 * s) for s in options.periods(_SHORTEST, _LONGEST))
    beats, share = induce_patterns(milliseconds, Histogram(shortest, longest, _COARSE_BIN), _SLACK)
    return with_bars(series, name, within(beats / 1000, series, options), share, options)


METHOD = Detector(
    "pbd-2008", PCM, Cost(320, 125, 2500, 0, 30e6, 60e3), features, analyse, strength, bars
)
