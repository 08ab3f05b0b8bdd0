"""The live "cbd", "tbd" and "pbd": a causal network's outputs, followed by a filter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..codecs.granules import LineEnergies
from ..codecs.mp3 import fields
from ..codecs.mp3.stream import envelopes, line_energies
from ..codecs.mp3.walk import Block
from ..core.arrays import Bytes
from ..core.grid import FRAME_RATE, GROUP
from ..features.bands import TOP_HERTZ, band_levels
from ..features.kinds import SIDE
from ..network import causal
from ..network.heads import tempo_class
from ..network.store import read_settings
from ._pulse import LONGEST, SHORTEST, Pulse
from .beat import LATEST, Beat

MAX_GROUPS = 96  # that are heard at a time: five seconds


class PulseSettings(NamedTuple):
    """Training writes them beside the weights. A weight is the exponent of a likelihood."""

    beat_weight: float = 0.4
    beat_bias: float = 2.0  # added to the beat's logit, which has the prior in it
    phase_weight: float = 0.1
    tempo_weight: float = 0.01
    position_weight: float = 0.25
    drift: float = 0.05  # the chance on each beat of a period a frame longer, and of one shorter
    jitter: float = 0.03  # the chance, in each group, of a phase a frame later, and of one earlier
    renewal: float = 1e-4  # the chance, in each group, of any new tempo and phase
    least_chance: float = 0.35  # of a beat that is reported
    lock: float = 0.4  # the confidence at which beats start to be reported
    unlock: float = 0.2  # and at which they stop
    memory: float = 20.0  # groups over which confidence is averaged


def make_pulse(settings: PulseSettings) -> Pulse:
    return Pulse(settings, tempo_class(60 * FRAME_RATE / np.arange(SHORTEST, LONGEST + 1)))


def lead(wait: float) -> float:
    """Frames to look ahead, so that no beat is overdue when the next group comes, which may be
    `wait` seconds of audio after its last frame."""
    return GROUP + (wait - LATEST) * FRAME_RATE


class LearnedFollower:
    def __init__(self, detector: str) -> None:
        self._listener = causal.Listener(causal.load(detector), MAX_GROUPS)
        is_side = self._listener.kind is SIDE
        self.depth, self.limit = fields.SIDE_ROWS if is_side else fields.ENERGIES, TOP_HERTZ
        self._pulse = make_pulse(PulseSettings(**read_settings(causal.stored_name(detector))))
        self._origin: float | None = None

    def _beat(self, frame: float, period: float, position: int, confidence: float) -> Beat:
        time = (self._origin or 0.0) + frame / FRAME_RATE
        return Beat(time, period / FRAME_RATE, position, confidence)

    def hear(self, block: Block) -> list[Beat]:
        if self.depth == fields.ENERGIES:
            return self.hear_lines(line_energies(block), block.header.seconds)
        rows, time, period, stepped = envelopes(block)
        return self.hear_rows(rows, time, period * FRAME_RATE, block.header.seconds, stepped)

    def hear_lines(self, granules: LineEnergies, wait: float) -> list[Beat]:
        spacing = granules.period * FRAME_RATE
        return self.hear_rows(band_levels(granules), granules.time, spacing, wait, granules.stepped)

    def hear_rows(
        self, rows: Bytes, time: float, spacing: float, wait: float, stepped: bool = False
    ) -> list[Beat]:
        """The rows lie `spacing` frames apart. Only the stream's first `time` counts."""
        if self._origin is None:
            self._origin = time
        outputs = self._listener.hear(rows, spacing, stepped)
        if outputs is None:
            return []
        return [self._beat(*beat) for beat in self._pulse.follow(outputs, lead(wait))]

    def foresee(self) -> Beat | None:
        beat = self._pulse.foresee()
        return beat and self._beat(*beat)
