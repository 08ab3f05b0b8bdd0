"""The networks' inputs for a block of rows. Training uses this very class."""

from __future__ import annotations

import numpy as np

from ..core import cpu
from ..core.arrays import Bytes, Floats
from ..core.grid import GROUP
from . import _kernels
from ._kernels import BAND_INPUTS, HARMONY_INPUTS, SIDE_INPUTS
from .rows import SIDE_ROW

__all__ = ["BAND_INPUTS", "HARMONY_INPUTS", "SIDE_INPUTS", "Inputs"]


class Inputs:
    """`harmony` is [frame // GROUP, input], or None for side information. The inputs of the
    frames themselves are made a range at a time, so that they never leave the processor's cache."""

    def __init__(self, rows: Bytes, silence: int) -> None:
        self.length = len(rows)
        self._rows, self._silence = rows, silence
        self.harmony: Floats | None = None
        if rows.shape[1] != SIDE_ROW:
            steps = len(rows) // GROUP
            self._floors = np.empty(len(rows), np.float32)
            self.harmony = np.empty((steps, HARMONY_INPUTS), np.float32)
            _kernels.harmony_inputs(cpu.avx2, rows, silence, self._floors, self.harmony)

    def frames(self, first: int, stop: int) -> Floats:
        """[frame, input]"""
        if self.harmony is None:
            lead = min(first, 2)  # the rise looks two frames back
            out = np.empty((stop - first + lead, SIDE_INPUTS), np.float32)
            _kernels.side_inputs(cpu.avx2, self._rows, self._silence, first - lead, out)
            return out[lead:]
        out = np.empty((stop - first, BAND_INPUTS), np.float32)
        _kernels.band_inputs(cpu.avx2, self._rows, self._floors, first, out)
        return out
