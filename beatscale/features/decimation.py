"""Lower a stream's sample rate by a whole factor, with no delay."""

from __future__ import annotations

import functools

import numpy as np

from ..core import cpu
from ..core.arrays import Floats
from ._spectrum import DECIMATOR_SLACK, TAPS_PER_PHASE, Filter

_KAISER_BETA = 5  # about 55 dB down in the stop band


def nearest_factor(rate: float, target: float) -> int:
    return max(round(rate / target), 1)


@functools.lru_cache(maxsize=16)
def low_pass(factor: int) -> Floats:
    """The taps: a windowed sinc, and a zero to make up their number."""
    reach = TAPS_PER_PHASE // 2 * factor - 1
    offsets = np.arange(-reach, reach + 2)
    taps = np.sinc(offsets / factor) * np.append(np.kaiser(2 * reach + 1, _KAISER_BETA), 0)
    taps[(offsets % factor == 0) & (offsets != 0)] = 0  # exactly, so that the kernel skips them
    return np.asarray(taps / taps.sum(), np.float32)


class Decimator:
    def __init__(self, rate: float, target: float, channels: int = 2) -> None:
        factor = nearest_factor(rate, target)
        self.rate = rate / factor
        self._filter = Filter(low_pass(factor), channels)

    def push(self, samples: Floats) -> Floats:
        """Take more [sample, channel]; returns as many at the lower rate as are ready."""
        count = self._filter.count_for(len(samples))
        lowered = np.empty((samples.shape[1], count + DECIMATOR_SLACK), np.float32)
        self._filter.push(cpu.avx2, np.ascontiguousarray(samples), lowered)
        return lowered.T[:count]
