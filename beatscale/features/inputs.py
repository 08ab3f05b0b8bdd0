"""The networks' inputs for a block of rows. Training uses these very functions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import cpu
from ..arrays import Bytes, Floats
from . import _kernels
from .rows import SIDE_ROW

SIDE_INPUTS, BAND_INPUTS, HARMONY_INPUTS = 32, 64, 32
HARMONY_STEP = 4
_HARMONY_SCRATCH = 96


class Inputs(NamedTuple):
    frames: Floats  # [frame, input]
    harmony: Floats | None  # [frame // HARMONY_STEP, input]; side information has none


def make_inputs(rows: Bytes, silence: int) -> Inputs:
    count = len(rows)
    is_side = rows.shape[1] == SIDE_ROW
    frames = np.empty((count, SIDE_INPUTS if is_side else BAND_INPUTS), np.float32)
    if is_side:
        _kernels.side_inputs(cpu.avx2, rows, silence, frames)
        return Inputs(frames, None)
    harmony = np.empty((count // HARMONY_STEP, HARMONY_INPUTS), np.float32)
    scratch = np.empty(count + (count // HARMONY_STEP + 1) * _HARMONY_SCRATCH, np.float32)
    _kernels.band_inputs(cpu.avx2, rows, silence, scratch, frames, harmony)
    return Inputs(frames, harmony)
