"""Beat strength: what a network makes of the features, frame by frame.

Logits are log-odds, and times are seconds in the file. The frames are those of the features, with
the network's LEAD before them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE
from ..features.rows import Features, silence_level
from ..network.model import LEAD, TEMPO_FRAMES, Network
from . import _kernels

_AHEAD_FRAMES = 2  # by which a beat's peak may come before the first frame that sounds
_PEAK_FRAMES = 2  # by which a tapped beat, or a line's, may miss its peak: 26 ms


class Strength(NamedTuple):
    logits: Floats  # [frame, (beat, downbeat)]
    tempo: Floats  # logits of [slot, tempo class]; a slot is TEMPO_FRAMES frames
    audible: NDArray[np.bool_]  # [frame]
    origin: float  # seconds at frame 0
    features: Features

    def part(self, start: float, stop: float) -> Strength:
        """The whole slots that hold the time between these two, as if the file had no others."""
        low, high = ((time - self.origin) * FRAME_RATE for time in (start, stop))
        first = max(int(low - LEAD), 0) // TEMPO_FRAMES
        slots = slice(first, int(high + LEAD) // TEMPO_FRAMES + 1)
        frames = slice(slots.start * TEMPO_FRAMES, slots.stop * TEMPO_FRAMES)
        rows = self.features.rows[frames.start : frames.stop - 2 * LEAD]
        skipped = frames.start / FRAME_RATE
        return Strength(
            self.logits[frames],
            self.tempo[slots],
            self.audible[frames],
            self.origin + skipped,
            self.features._replace(rows=rows, origin=self.features.origin + skipped),
        )

    def peak_logits(self, times: Doubles) -> Floats:
        """The highest beat and downbeat logit near each time."""
        times = np.ascontiguousarray(times, np.float64)
        return _kernels.peak_logits(self.logits, self.origin, FRAME_RATE, times, _PEAK_FRAMES)


def measure_strength(features: Features, network: Network) -> Strength:
    rows, silence = features.rows, silence_level(features.rows)
    logits, tempo = network.run(features, silence)
    audible = _kernels.mark_audible(rows, silence, LEAD, _AHEAD_FRAMES, len(logits))
    return Strength(logits, tempo, audible, features.origin - LEAD / FRAME_RATE, features)


def probability(logits: Floats) -> Floats:
    """The logistic function, in a form that cannot overflow."""
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * logits))
