"""Lower a stream's sample rate by a whole factor, with no delay."""

from __future__ import annotations

import numpy as np

from ..core import cpu
from ..core.arrays import Floats
from ._spectrum import decimate


class Decimator:
    def __init__(self, rate: float, target: float) -> None:
        self._factor = max(round(rate / target), 1)
        self.rate = rate / self._factor
        reach = 4 * self._factor - 1
        taps = np.sinc(np.arange(-reach, reach + 2) / self._factor)
        taps *= np.append(np.kaiser(2 * reach + 1, 5), 0)
        self._taps = (taps / taps.sum()).astype(np.float32)
        self._pending = np.zeros((reach, 2), np.float32)

    def push(self, samples: Floats) -> Floats:
        """Take more [sample, 2]; returns as many at the lower rate as are ready."""
        pending = np.concatenate([self._pending, samples])
        count = max((len(pending) - len(self._taps)) // self._factor + 1, 0)
        lowered = np.empty((count, 2), np.float32)
        if count:
            decimate(cpu.avx2, pending, self._taps, self._factor, lowered)
        self._pending = pending[count * self._factor :]
        return lowered
