"""Run a network over a song's rows, in blocks, so that its memory does not grow with them."""

from __future__ import annotations

import functools
import os
from typing import NamedTuple

import numpy as np

from ..core import cpu
from ..core.arrays import Bytes, Floats
from ..core.grid import GROUP
from ..features.inputs import BlockInputs
from . import store
from ._runtime import Workspace
from .graph import Graph
from .runtime import make_program
from .shapes import DEEP_GROUP, GRAPHS, TEMPO_CLASSES

TEMPO_FRAMES = 96  # share one tempo estimate: 1.25 seconds
LEAD = 8  # silent frames before the rows, so that a beat at their very start is a peak
_HALO = 4 * TEMPO_FRAMES  # context on either side of a block: nearly all that a frame can see
_BLOCK_FRAMES = 200 * TEMPO_FRAMES  # four minutes, so that most songs are one block


class Outputs(NamedTuple):
    logits: Floats  # [LEAD + frame, (beat, downbeat)]
    tempo: Floats  # logits of [(LEAD + frame) // TEMPO_FRAMES, tempo class]


class Network:
    def __init__(self, graph: Graph, path: str | os.PathLike[str]) -> None:
        self._plan, (self._head, self._tempo) = make_program(graph, path)

    def run(self, rows: Bytes, silence: int) -> Outputs:
        estimates = -(-(len(rows) + 2 * LEAD) // TEMPO_FRAMES)
        logits = np.empty((estimates * TEMPO_FRAMES, 2), np.float32)
        tempo = np.empty((estimates, TEMPO_CLASSES), np.float32)
        blocks = -(-len(logits) // _BLOCK_FRAMES)
        step = -(-estimates // blocks) * TEMPO_FRAMES
        workspace = Workspace(self._plan, min(step + 2 * _HALO, len(logits)) // GROUP)
        for start in range(0, len(logits), step):
            stop = min(start + step, len(logits))
            first, last = max(start - _HALO, 0), min(stop + _HALO, len(logits))
            workspace.run(cpu.avx2, BlockInputs(rows, silence, first - LEAD, last - first))
            skipped, own = (start - first) // GROUP, tempo[start // TEMPO_FRAMES :]
            workspace.read(self._head, skipped, 1, logits[start:stop])
            workspace.read(
                self._tempo, skipped, TEMPO_FRAMES // DEEP_GROUP, own[: step // TEMPO_FRAMES]
            )
        return Outputs(logits[: len(rows) + 2 * LEAD], tempo)


@functools.cache
def load(detector: str) -> Network:
    return Network(GRAPHS[detector], store.weights_path(detector))
