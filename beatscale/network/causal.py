"""The networks for streams, which see only the past, and the layout of their outputs."""

from __future__ import annotations

import functools

import numpy as np

from ..core import cpu
from ..core.arrays import Bytes, Floats
from ..features.inputs import BAND_INPUTS, HARMONY_INPUTS, SIDE_INPUTS, RecentInputs
from . import _runtime, store
from ._runtime import Workspace
from .graph import Graph, LayerShape, blocks, entry
from .runtime import Program, make_program

# The head's outputs for a group; csrc/network/heads.h says what they mean.
PHASES, OUTPUTS = int(_runtime.PHASES), int(_runtime.LIVE_OUTPUTS)
BEATS = slice(0, int(_runtime.PHASE_AT))
PHASE = slice(BEATS.stop, int(_runtime.POSITION_AT))
POSITION = slice(PHASE.stop, int(_runtime.TEMPO_AT))
TEMPO = slice(POSITION.stop, int(_runtime.LIVE_END))

# Finer than a song's, since each live beat rests on a few outputs. Fixed point then reaches 64; the
# largest value on the validation clips and on bare clicks is 44.
UNIT = 512


def _graph(layers: list[LayerShape], dilations: tuple[int, ...]) -> Graph:
    width = layers[-1].outputs
    layers += blocks("block", layers[-1].name, width, dilations)
    layers.append(LayerShape("head", layers[-1].name, width, OUTPUTS, rectify=False))
    return Graph(tuple(layers), ("head",), causal=True, unit=UNIT)


_SIDE = _graph(entry(SIDE_INPUTS, 0, front=16, width=40), (1, 2, 4, 8, 16, 3, 12, 5, 1))
_BANDS = _graph(
    entry(BAND_INPUTS, HARMONY_INPUTS, front=32, width=56), (1, 2, 4, 8, 16, 3, 12, 5, 9, 1)
)
CAUSAL_GRAPHS = {"cbd": _SIDE, "tbd": _BANDS, "pbd": _BANDS}


def stored_name(detector: str) -> str:
    return f"{detector}-live"


@functools.cache
def load(detector: str) -> Program:
    return make_program(CAUSAL_GRAPHS[detector], store.weights_path(stored_name(detector)))


class Listener:
    """A causal network on one stream, which comes at most `most_groups` groups at a time."""

    def __init__(self, program: Program, row_size: int, most_groups: int) -> None:
        self._inputs = RecentInputs(row_size, most_groups)
        self._workspace = Workspace(program.plan, most_groups)
        (self._head,) = program.outputs
        self._outputs = np.empty((most_groups, OUTPUTS), np.float32)

    def hear(self, granules: Bytes, spacing: float, stepped: bool = False) -> Floats | None:
        """Take the features of granules that lie `spacing` frames apart. Returns [group, output]
        for the groups that they complete, if any, valid until the next call."""
        self._inputs.add(granules, spacing, stepped)
        if not self._inputs.groups:
            return None
        outputs = self._outputs[: self._inputs.groups]
        self._workspace.run(cpu.avx2, self._inputs)
        self._workspace.read(self._head, 0, 1, outputs)
        return outputs
