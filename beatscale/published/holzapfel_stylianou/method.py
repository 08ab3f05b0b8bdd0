"""Onsets where the average group delay crosses zero, in four bands."""

import numpy as np

from ...core.arrays import Doubles, Floats
from ...core.options import Options
from ...detectors.detector import Cost, Detector
from ...detectors.inputs import PCM
from ...media.pcm import Decoder
from ...result import Result
from ...tracking.assembly import assemble, plain_beats, within
from .._kernels import phase_slopes
from ..from_pcm import Framing, bin_edges, frame_series, spectra
from ..series import Series, moving_sum, unit_scale
from . import markov

RATE = 22050  # Hz
WINDOW, HOP = 0.2, 128 / RATE  # seconds
EDGES = tuple(11025 / 4.0**k for k in range(4, -1, -1))  # Hz: two octaves each, from 43
SHORTEST, LONGEST = 0.3, 1.0  # seconds in a beat: 200 and 60 BPM
_NEAR = 0.035  # seconds within which an onset marks a beat


def _slopes(frames: Floats, rate: float) -> Floats:
    plain, length = spectra(frames), frames.shape[1]
    ramped = spectra(frames[1:] * ((np.arange(length, dtype=np.float32) - length // 2) / rate))
    out = np.empty((len(ramped), len(EDGES)), np.float32)
    edges = bin_edges(EDGES, rate, plain.shape[1])
    phase_slopes(plain.view(np.float32), ramped.view(np.float32), edges, out)
    return out


def features(decoder: Decoder, start: float, stop: float) -> Series:
    """The bands' phase slopes in seconds, and the spectral flux."""
    framing = Framing(RATE, WINDOW, HOP, _slopes, len(EDGES), history=1)
    return frame_series(decoder, start, stop, framing)[0]


def zero_crossings(slope: Floats) -> Doubles:
    """1 at each positive crossing whose lobes on both sides pass the mean absolute slope."""
    onsets = np.zeros(len(slope))
    if slope.any():
        positive = slope > 0
        starts = np.flatnonzero(np.diff(positive, prepend=~positive[0]))
        large = np.maximum.reduceat(np.abs(slope), starts) > np.abs(slope).mean()
        after = starts[1:][positive[starts[1:]] & large[1:] & large[:-1]]
        onsets[after - (-slope[after - 1] < slope[after])] = 1
    return onsets


def _band_onsets(series: Series) -> Doubles:
    return np.column_stack([zero_crossings(slope) for slope in series.values[:, :-1].T])


def analyse(series: Series, name: str, options: Options) -> Result:
    bands, rate = _band_onsets(series), 1 / series.period
    periods = (s * rate for s in options.periods(SHORTEST, LONGEST))
    frames = markov.track(bands, series.values[:, -1].astype(np.float64), rate, *periods)
    near = moving_sum(bands.sum(axis=1), round(_NEAR * rate))
    marked = np.count_nonzero(near.take(np.rint(frames).astype(np.intp), mode="clip"))
    beats = plain_beats(within(series.times(frames), series, options))
    return assemble(series, name, options, beats, marked / max(len(frames), 1))


def strength(series: Series, name: str) -> tuple[Doubles, Floats]:
    """The bands' onsets, fused."""
    return unit_scale(series, markov.fuse(_band_onsets(series)))


METHOD = Detector(
    "phase-slope", PCM, Cost(320, 700, 2500, 0, 30e6, 40e3), features, analyse, strength
)
