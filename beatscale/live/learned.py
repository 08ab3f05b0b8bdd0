"""The live "cbd" and "tbd": a causal network's outputs, followed by a filter."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ..codecs.mp3 import fields
from ..codecs.mp3.stream import line_energies
from ..codecs.mp3.walk import Block
from ..core import cpu
from ..core.arrays import Floats
from ..core.grid import FRAME_RATE, GROUP
from ..features.bands import TOP_HERTZ, band_levels
from ..features.rows import BAND_ROW, SIDE_ROW
from ..features.side import SideRows
from ..network.causal import CAUSAL_SHAPES, OUTPUTS, CausalShape
from ..network.model import read_weights
from ..network.shapes import tempo_class
from ..tracking.settings import read_settings
from ._listener import Listener, RecentInputs
from ._pulse import Pulse
from .beat import LATEST, Beat

_ROWS = {"cbd": (fields.SIDE_INFO, SIDE_ROW), "tbd": (fields.ENERGIES, BAND_ROW)}
MAX_FRAMES = 64  # of MP3 in a block
_MAX_STEPS = 96  # that they make: at 8 kHz, each lasts 1.4 steps


class PulseSettings(NamedTuple):
    """Fitted on validation data; training writes them. Weights are exponents of likelihoods."""

    beat_weight: float = 0.4
    beat_bias: float = 2.0  # added to the beat's logit, which has the prior in it
    phase_weight: float = 0.1
    tempo_weight: float = 0.05
    position_weight: float = 0.25
    drift: float = 0.15  # the chance on each beat of a period a frame longer, and of one shorter
    renewal: float = 1e-4  # the chance, at each step, of any new tempo and phase
    lock: float = 0.4  # the confidence at which beats start to be reported
    unlock: float = 0.2  # and at which they stop
    memory: float = 20.0  # steps over which confidence is averaged


def pack_weights(shape: CausalShape, values: Floats) -> Floats:
    parts = []
    for layer in shape.layers():
        weights, bias = layer.split(values[: layer.size], present_tap=2)
        parts += [weights.transpose(1, 2, 0).ravel(), bias]
        values = values[layer.size :]
    return np.concatenate(parts)


def make_listener(detector: str, weights: Floats, outputs: Floats) -> Listener:
    shape, inputs = CAUSAL_SHAPES[detector], RecentInputs(cpu.avx2, _ROWS[detector][1])
    return Listener(inputs, shape.front, shape.width, shape.dilations, weights, outputs)


def make_pulse(settings: PulseSettings) -> Pulse:
    return Pulse(settings, tempo_class(60 * FRAME_RATE / np.arange(100).clip(1)))


def lead(frame_seconds: float) -> float:
    """Frames to look ahead, so that no beat is overdue when the next step is whole."""
    return GROUP + (frame_seconds - LATEST) * FRAME_RATE


@functools.cache
def _load(detector: str) -> tuple[Floats, PulseSettings]:
    name = f"{detector}-live"
    weights = pack_weights(CAUSAL_SHAPES[detector], read_weights(name))
    return weights, PulseSettings(**read_settings(name))


class LearnedFollower:
    def __init__(self, detector: str) -> None:
        weights, settings = _load(detector)
        self.depth, self.limit = _ROWS[detector][0], TOP_HERTZ
        self._side_rows = SideRows()
        self._outputs = np.empty((_MAX_STEPS, OUTPUTS), np.float32)
        self._listener = make_listener(detector, weights, self._outputs)
        self._pulse = make_pulse(settings)
        self._origin: float | None = None

    def _beat(self, frame: float, period: float, position: int, confidence: float) -> Beat:
        time = (self._origin or 0.0) + frame / FRAME_RATE
        return Beat(time, period / FRAME_RATE, position, confidence)

    def hear(self, block: Block) -> list[Beat]:
        if self._origin is None:
            self._origin = block.time
        is_side = self.depth == fields.SIDE_INFO
        rows = self._side_rows(block.data) if is_side else band_levels(line_energies(block))
        steps = self._listener.hear(rows.ravel(), block.period * FRAME_RATE)
        if not steps:
            return []
        found = self._pulse.follow(self._outputs, steps, lead(block.header.seconds))
        return [self._beat(*beat) for beat in found]

    def foresee(self) -> Beat | None:
        beat = self._pulse.foresee()
        return beat and self._beat(*beat)
