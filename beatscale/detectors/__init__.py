"""The table of detectors, cheapest first. Adding one is a module and a row."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..audio.sniff import Media
from ..features.rows import Features
from . import cbd, pbd, tbd


class Detector(NamedTuple):
    features: Callable[[Media, float, float], Features]  # from a start to a stop, in seconds
    needs_mp3: bool
    # F-measures from `python -m benchmarks.accuracy`, by which the probe ranks the detectors
    beat_f: float
    downbeat_f: float


DETECTORS = {
    "cbd": Detector(cbd.features, needs_mp3=True, beat_f=0.846, downbeat_f=0.523),
    "tbd": Detector(tbd.features, needs_mp3=True, beat_f=0.866, downbeat_f=0.616),
    "pbd": Detector(pbd.features, needs_mp3=False, beat_f=0.894, downbeat_f=0.697),
}
