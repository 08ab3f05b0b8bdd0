"""Run a network over a song's rows, in blocks, so that its memory does not grow with them."""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from ..core import cpu
from ..core.arrays import Floats
from ..core.grid import GROUP
from ..features.inputs import BlockInputs
from ..features.kinds import KINDS
from ..features.rows import Features
from ._runtime import Workspace
from .heads import TEMPO_CLASSES
from .runtime import read_program

TEMPO_FRAMES = 96  # share one tempo estimate: 1.25 seconds
LEAD = 8  # silent frames before the rows, so that a beat at their very start is a peak
_BLOCK_FRAMES = 200 * TEMPO_FRAMES  # four minutes, so that most songs are one block
# Blocks start on whole tempo estimates and on whole chunks of the inputs' statistics.
_ALIGNMENT = 2 * TEMPO_FRAMES


class Outputs(NamedTuple):
    logits: Floats  # [LEAD + frame, (beat, downbeat)]
    tempo: Floats  # logits of [(LEAD + frame) // TEMPO_FRAMES, tempo class]


class Network:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        graph, self._plan, (self._head, self._tempo) = read_program(path)
        self.kind = KINDS[graph.kind]
        self._tempo_steps = TEMPO_FRAMES // graph.layer(graph.outputs[1]).frames
        # The context on either side of a block is all that a frame can see.
        self._halo = -(-(graph.reach + self.kind.reach) // _ALIGNMENT) * _ALIGNMENT

    def run(self, features: Features, silence: int) -> Outputs:
        kind, rows, halo = features.kind, features.rows, self._halo
        if kind != self.kind:
            raise ValueError(f"the network hears {self.kind.name} rows, and not {kind.name} rows")
        estimates = -(-(len(rows) + 2 * LEAD) // TEMPO_FRAMES)
        logits = np.empty((estimates * TEMPO_FRAMES, 2), np.float32)
        tempo = np.empty((estimates, TEMPO_CLASSES), np.float32)
        blocks = -(-len(logits) // _BLOCK_FRAMES)
        step = -(-len(logits) // (blocks * _ALIGNMENT)) * _ALIGNMENT
        workspace = Workspace(self._plan, min(step + 2 * halo, len(logits)) // GROUP)
        for start in range(0, len(logits), step):
            stop = min(start + step, len(logits))
            first, last = max(start - halo, 0), min(stop + halo, len(logits))
            workspace.run(cpu.avx2, BlockInputs(kind, rows, silence, first - LEAD, last - first))
            skipped, own = (start - first) // GROUP, tempo[start // TEMPO_FRAMES :]
            workspace.read(self._head, skipped, 1, logits[start:stop])
            workspace.read(self._tempo, skipped, self._tempo_steps, own[: step // TEMPO_FRAMES])
        return Outputs(logits[: len(rows) + 2 * LEAD], tempo)
