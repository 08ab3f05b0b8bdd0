"""What the outputs of a network for whole songs mean.

Its first output gives a beat and a downbeat logit for each frame of a group. Its second gives a
distribution over tempo.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.arrays import Doubles
from . import _runtime

TEMPO_CLASSES = int(_runtime.TEMPO_CLASSES)
SLOWEST_CLASS, FASTEST_CLASS = 48.0, 240.0  # BPM; the classes are spaced by equal ratios


def tempo_class(bpm: Doubles) -> Doubles:
    """Each tempo's place among the classes."""
    places = np.log(bpm / SLOWEST_CLASS) / math.log(FASTEST_CLASS / SLOWEST_CLASS)
    return np.asarray(places.clip(0, 1 - 1e-9) * (TEMPO_CLASSES - 1))
