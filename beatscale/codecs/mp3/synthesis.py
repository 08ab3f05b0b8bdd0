"""The rest of a Layer III decoder: from MDCT lines through the hybrid filterbank to PCM."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core import cpu
from ...core.arrays import Bytes, Floats
from . import _synthesis
from ._synthesis import SUBBAND_LINES, SUBBANDS
from .fields import LINES

__all__ = ["SUBBANDS", "SUBBAND_LINES", "Subbands", "Synthesiser", "reduce_aliases", "synthesise"]

_STEP = 256  # granules at a time, so that Ctrl-C gets through


class Subbands(NamedTuple):
    """Lines after alias reduction, where each subband is a transform of its own."""

    lines: Floats  # [granule, channel, subband, line]
    block_type: Bytes  # [granule, channel, subband]


def reduce_aliases(lines: Floats, block_type: NDArray[Any], mixed: NDArray[Any]) -> Subbands:
    """Works in place on `lines`, which are [granule, channel, line], of whole subbands."""
    types = np.empty((*block_type.shape, lines.shape[2] // SUBBAND_LINES), np.uint8)
    block_type, mixed = np.asarray(block_type, np.uint8), np.asarray(mixed, np.uint8)
    _synthesis.reduce_aliases(cpu.avx2, lines, block_type, mixed, types)
    return Subbands(lines.reshape(*types.shape, SUBBAND_LINES), types)


class Synthesiser:
    """Takes a stream's granules in any portions. With the lower half of the subbands it gives
    every second sample of what those hold."""

    def __init__(self, subbands: int = SUBBANDS) -> None:
        self.lines = subbands * SUBBAND_LINES  # in a granule, and as many samples
        self._filterbank = _synthesis.Filterbank(subbands)

    def push(self, subbands: Subbands) -> Floats:
        """[sample, 2], where 1.0 is full scale. One channel goes to both."""
        samples = np.empty((len(subbands.lines) * self.lines, 2), np.float32)
        self._filterbank.run(cpu.avx2, subbands.lines, subbands.block_type, samples)
        return samples


def synthesise(subbands: Subbands) -> Floats:
    """[sample, channel] of a whole stream."""
    lines, types = subbands
    granules, channels = lines.shape[:2]
    out, synthesiser = np.empty((granules * LINES, channels), np.float32), Synthesiser()
    for first in range(0, granules, _STEP):
        part = slice(first, first + _STEP)
        samples = synthesiser.push(Subbands(lines[part], types[part]))
        out[first * LINES : (first + _STEP) * LINES] = samples[:, :channels]
    return out
