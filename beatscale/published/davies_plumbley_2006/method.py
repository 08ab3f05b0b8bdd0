"""Beats from the complex spectral difference, and bars from the change between beats."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Doubles, Floats
from ...core.options import Options
from ...detectors.detector import Cost, Detector
from ...detectors.inputs import PCM
from ...media.pcm import Decoder
from ...result import Result
from ...tracking.assembly import assemble, plain_beats, within
from .._kernels import complex_difference
from ..from_pcm import Framing, frame_series, spectra
from ..series import PAPER_RATE, Series, unit_scale
from . import comb, downbeats

_HOP = 512 / PAPER_RATE  # seconds from one frame of the detection function to the next
_SHORTEST, _LONGEST = 20 * _HOP, comb.STEP * _HOP  # seconds in a beat: 258 and 40 BPM
_REGULAR = 0.2  # intervals within this share of the median give the period for the meter
_SILENT = 1e-3  # of the detection function's maximum
_EDGE_FRAMES = 4  # by which a beat may lie outside the part that sounds


class Features(NamedTuple):
    detection: Series
    low: Series  # the audio up to 1.4 kHz
    duration: float
    warnings: tuple[str, ...]


def _detection(frames: Floats, rate: float) -> Floats:
    out = np.empty(len(frames) - 2, np.float32)
    complex_difference(spectra(frames).view(np.float32), out)
    return out[:, None]


def features(decoder: Decoder, start: float, stop: float) -> Features:
    detection, low = frame_series(
        decoder,
        start,
        stop,
        Framing(PAPER_RATE, 2 * _HOP, _HOP, _detection, 1, history=2),
        Framing(downbeats.RATE, 0, 0, lambda samples, _: samples.copy(), 1),
    )
    return Features(detection, low, detection.duration, detection.warnings)


def _with_bars(
    found: Features, name: str, beats: Doubles, confidence: float, options: Options
) -> Result:
    phase, detection = None, found.detection
    if len(beats) > 1 and len(detection.values):
        intervals = np.diff(beats)
        median = np.sort(intervals)[len(intervals) // 2]
        period = intervals[np.abs(intervals / median - 1) < _REGULAR].mean()
        curve = comb.rectified(detection.values[:, 0])
        meter = options.meter or comb.time_signature(curve, period / detection.period)
        phase = downbeats.find_bars(found.low, beats, meter)
    return assemble(found, name, options, plain_beats(beats), confidence, phase)


def analyse(found: Features, name: str, options: Options) -> Result:
    detection = found.detection
    curve = comb.rectified(detection.values[:, 0])
    frames, held = comb.track(
        curve, *(s / detection.period for s in options.periods(_SHORTEST, _LONGEST))
    )
    # The paper's tracker runs on through silence at either end.
    sounding = np.flatnonzero(curve > _SILENT * curve.max(initial=0))
    first, last = sounding.min(initial=len(curve)), sounding.max(initial=0)
    frames = frames[(frames > first - _EDGE_FRAMES) & (frames < last + _EDGE_FRAMES)]
    return _with_bars(found, name, within(detection.times(frames), found, options), held, options)


def bars(found: Features, name: str, beats: Doubles, options: Options) -> Result:
    return _with_bars(found, name, beats, float(len(beats) > 1), options)


def strength(found: Features, name: str) -> tuple[Doubles, Floats]:
    """The complex spectral difference, above its moving mean."""
    return unit_scale(found.detection, comb.rectified(found.detection.values[:, 0]))


METHOD = Detector(
    "davies-2006", PCM, Cost(320, 120, 2500, 0, 30e6, 50e3), features, analyse, strength, bars
)
