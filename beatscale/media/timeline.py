"""Lay decoded samples and holes end to end, so that damage shifts nothing that follows it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats
from .clock import Clock
from .pcm import BLOCK_VALUES, LEAD_IN_SECONDS, PcmBlock


class Timeline(Clock):
    """A clock that gives out the samples which lie in a window, with no gaps."""

    def __init__(self, name: str, start: float, stop: float) -> None:
        super().__init__(name)
        self._start, self._stop = start - LEAD_IN_SECONDS, stop + LEAD_IN_SECONDS

    @property
    def past_window(self) -> bool:
        return self.time > self._stop

    def wants(self, seconds: float, after: float = 0.0) -> bool:
        """Whether the window touches the `seconds` that begin `after` seconds from now."""
        return self.time + after <= self._stop and self.time + after + seconds >= self._start

    def play(self, stereo: Floats, rate: float) -> Iterator[PcmBlock]:
        time, seconds = self.time, len(stereo) / rate
        wanted = self.wants(seconds)
        self.skip(seconds)
        if wanted:
            first = round(max(self._start - time, 0) * rate)
            last = round(min(self._stop - time, seconds) * rate)
            if first < last:
                yield PcmBlock(stereo[first:last], rate, time + first / rate)

    def hole(self, seconds: float, rate: float, unread_bytes: int) -> Iterator[PcmBlock]:
        """Silence for audio that was lost, with `unread_bytes` of damage in its place."""
        if self.admit_hole(seconds, unread_bytes):
            yield from self.silence(round(seconds * rate), rate)

    def silence(self, count: int, rate: float) -> Iterator[PcmBlock]:
        step = BLOCK_VALUES // 2
        for done in range(0, count, step):
            yield from self.play(np.zeros((min(count - done, step), 2), np.float32), rate)
