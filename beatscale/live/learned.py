"""The live "cbd" and "tbd": a causal network's outputs, followed by a filter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..codecs.mp3 import fields
from ..codecs.mp3.stream import line_energies
from ..codecs.mp3.walk import Block
from ..core.grid import FRAME_RATE, GROUP
from ..features.bands import TOP_HERTZ, band_levels
from ..features.rows import BAND_ROW, SIDE_ROW
from ..features.side import SideRows
from ..network import causal
from ..network.shapes import tempo_class
from ..network.store import read_settings
from ._pulse import LONGEST, SHORTEST, Pulse
from .beat import LATEST, Beat

# The depth to which each detector reads the stream, and the bytes in its rows.
_READS = {"cbd": (fields.SIDE_INFO, SIDE_ROW), "tbd": (fields.ENERGIES, BAND_ROW)}
MAX_FRAMES = 64  # of MP3 in a block
_MAX_GROUPS = 96  # that those make: at 8 kHz, where they are longest, each lasts 1.4 groups


class PulseSettings(NamedTuple):
    """Training writes them beside the weights. A weight is the exponent of a likelihood."""

    beat_weight: float = 0.4
    beat_bias: float = 2.0  # added to the beat's logit, which has the prior in it
    phase_weight: float = 0.1
    tempo_weight: float = 0.05
    position_weight: float = 0.25
    drift: float = 0.15  # the chance on each beat of a period a frame longer, and of one shorter
    renewal: float = 1e-4  # the chance, in each group, of any new tempo and phase
    lock: float = 0.4  # the confidence at which beats start to be reported
    unlock: float = 0.2  # and at which they stop
    memory: float = 20.0  # groups over which confidence is averaged


def make_pulse(settings: PulseSettings) -> Pulse:
    return Pulse(settings, tempo_class(60 * FRAME_RATE / np.arange(SHORTEST, LONGEST + 1)))


def lead(frame_seconds: float) -> float:
    """Frames to look ahead, so that no beat is overdue when the next group is whole."""
    return GROUP + (frame_seconds - LATEST) * FRAME_RATE


class LearnedFollower:
    def __init__(self, detector: str) -> None:
        self.depth, row_size = _READS[detector]
        self.limit = TOP_HERTZ
        self._side_rows = SideRows()
        self._listener = causal.Listener(causal.load(detector), row_size, _MAX_GROUPS)
        self._pulse = make_pulse(PulseSettings(**read_settings(causal.stored_name(detector))))
        self._origin: float | None = None

    def _beat(self, frame: float, period: float, position: int, confidence: float) -> Beat:
        time = (self._origin or 0.0) + frame / FRAME_RATE
        return Beat(time, period / FRAME_RATE, position, confidence)

    def hear(self, block: Block) -> list[Beat]:
        if self._origin is None:
            self._origin = block.time
        is_side = self.depth == fields.SIDE_INFO
        rows = self._side_rows(block.data) if is_side else band_levels(line_energies(block))
        outputs = self._listener.hear(rows, block.period * FRAME_RATE)
        if outputs is None:
            return []
        found = self._pulse.follow(outputs, lead(block.header.seconds))
        return [self._beat(*beat) for beat in found]

    def foresee(self) -> Beat | None:
        beat = self._pulse.foresee()
        return beat and self._beat(*beat)
