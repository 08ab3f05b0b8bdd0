"""The networks for streams, which see only the past, and the layout of their outputs."""

from __future__ import annotations

import functools

import numpy as np

from ..core import cpu
from ..core.arrays import Bytes, Floats
from ..features.inputs import RecentInputs
from ..features.kinds import KINDS
from . import _runtime, store
from ._runtime import Workspace
from .runtime import Program, read_program

# The head's outputs for a group; csrc/network/heads.h says what they mean.
PHASES, OUTPUTS = int(_runtime.PHASES), int(_runtime.LIVE_OUTPUTS)
BEATS = slice(0, int(_runtime.PHASE_AT))
PHASE = slice(BEATS.stop, int(_runtime.POSITION_AT))
POSITION = slice(PHASE.stop, int(_runtime.TEMPO_AT))
TEMPO = slice(POSITION.stop, int(_runtime.LIVE_END))


def stored_name(detector: str) -> str:
    return f"{detector}-live"


@functools.cache
def load(detector: str) -> Program:
    return read_program(store.weights_path(stored_name(detector)))


class Listener:
    """A causal network on one stream, which comes at most `most_groups` groups at a time."""

    def __init__(self, program: Program, most_groups: int) -> None:
        self.kind = KINDS[program.graph.kind]
        self._inputs = RecentInputs(self.kind, most_groups)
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
