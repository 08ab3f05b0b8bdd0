"""Beat strength: what a network makes of the features, frame by frame."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE
from ..features.rows import Features, silence_level
from ..network.model import LEAD, Network

_ONSET_FRAMES = 2  # a beat may be marked this far ahead of the sound


class Strength(NamedTuple):
    logits: Floats  # [frame, (beat, downbeat)]
    tempo: Floats  # logits of [frame // TEMPO_FRAMES, tempo class]
    audible: NDArray[np.bool_]  # [frame]
    origin: float  # seconds at frame 0

    def peak_logits(self, times: Doubles) -> Floats:
        """The highest beat and downbeat logit within two frames of each time."""
        frames = np.rint((times - self.origin) * FRAME_RATE).astype(np.intp)
        near = self.logits.take(frames + np.arange(-2, 3)[:, None], axis=0, mode="clip")
        return np.asarray(near.max(axis=0))


def measure_strength(features: Features, network: Network) -> Strength:
    silence = silence_level(features.rows)
    logits, tempo = network.run(features.rows, silence)
    sounding = features.rows[:, -1] > silence
    audible = np.zeros(len(logits), np.bool_)
    for first in range(LEAD - _ONSET_FRAMES, LEAD + 1):
        audible[first : first + len(sounding)] |= sounding
    return Strength(logits, tempo, audible, features.origin - LEAD / FRAME_RATE)


def probability(logits: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * logits))
