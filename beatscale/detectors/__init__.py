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


DETECTORS = {
    "cbd": Detector(cbd.features, needs_mp3=True),
    "tbd": Detector(tbd.features, needs_mp3=True),
    "pbd": Detector(pbd.features, needs_mp3=False),
}
