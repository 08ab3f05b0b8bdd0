"""The bar network. It hears beats and not frames, so it sees the same pattern at any tempo.

For each beat it gives the log-odds of a downbeat, and logits of the meter, of the subdivision and
of the level: how the beats that it was given relate to those that a listener would tap.
"""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from ..core import cpu
from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE, GROUP
from ..core.options import METERS
from ..features.beats import PITCH_CLASSES, BeatInputs
from ..features.kinds import KINDS
from ..features.rows import Features, silence_level
from ._runtime import Workspace
from .runtime import read_program

# The classes of the level are these ratios of the right tempo to that of the beats. Two more
# follow: the right tempo on the off-beats, and beats that fit no level.
RATIOS = (1.0, 1 / 2, 2.0, 2 / 3, 3 / 2, 1 / 3, 3.0, 3 / 4, 4 / 3)
OFF_BEAT, UNRELATED = len(RATIOS), len(RATIOS) + 1
SUBDIVISIONS = (None, 2, 3)

# Where each lies among a beat's outputs.
DOWNBEAT = 0
METER = slice(1, 1 + len(METERS))
SUBDIVISION = slice(METER.stop, METER.stop + len(SUBDIVISIONS))
LEVEL = slice(SUBDIVISION.stop, SUBDIVISION.stop + UNRELATED + 1)
OUTPUTS = 24

_BLOCK_BEATS = 1024  # that run at once, so that memory does not grow with a long mix
# Beats that share their local means in csrc/features/beats.c, and how far a beat's inputs look.
_CHUNK, _INPUT_REACH = 8, 32
_LONGEST_BEAT = 1.5  # times the one before it; after that comes a pause, which is no part of it


class Heard(NamedTuple):
    logits: Floats  # [beat, OUTPUTS]
    means: list[float]  # of each output over the beats


def beat_lengths(times: Doubles) -> Doubles:
    """For two or more beats."""
    lengths = np.empty(len(times))
    np.subtract(times[1:], times[:-1], out=lengths[:-1])
    np.minimum(lengths[1:-1], _LONGEST_BEAT * lengths[:-2], out=lengths[1:-1])
    lengths[-1] = lengths[-2]
    return lengths


class BarNetwork:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        graph, self._plan, (self._head, *_) = read_program(path)
        if not graph.on_beats:
            raise ValueError(f"{path}: is no bar network")
        self.kind = KINDS[graph.kind]
        self._halo = (graph.reach // PITCH_CLASSES // _CHUNK + 1) * _CHUNK + _INPUT_REACH

    def run(self, features: Features, times: Doubles) -> Heard:
        """For two or more beats, in seconds. Only the rows around them play a part."""
        kind, starts = features.kind, (times - features.origin) * FRAME_RATE
        if kind != self.kind:
            raise ValueError(f"the network hears {self.kind.name} rows, and not {kind.name} rows")
        silence = silence_level(features.rows[max(int(starts[0]), 0) : int(starts[-1]) + 1])
        lengths, logits = beat_lengths(starts), np.empty((len(times), OUTPUTS), np.float32)
        for start in range(0, len(times), _BLOCK_BEATS):
            first = max(start - self._halo, 0)
            seen = slice(first, start + _BLOCK_BEATS + self._halo)
            inputs = BeatInputs(cpu.avx2, kind, features.rows, silence, starts[seen], lengths[seen])
            workspace = Workspace(self._plan, inputs.groups)
            workspace.run(cpu.avx2, inputs)
            skipped = (start - first) * PITCH_CLASSES // GROUP
            workspace.read(self._head, skipped, 1, logits[start : start + _BLOCK_BEATS])
        return Heard(logits, (logits.sum(axis=0) / len(times)).tolist())
