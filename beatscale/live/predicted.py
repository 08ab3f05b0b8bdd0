"""The live "wang-2001". Its search windows confirm a beat up to a beat late, so what is reported
is the paper's prediction: the last confirmed beat, and whole intervals on from it."""

from __future__ import annotations

import math

from ..codecs.mp3 import fields
from ..codecs.mp3.walk import Block
from ..core.options import Options
from ..published.wang_vilermo_2001 import method as wang_2001
from ..published.wang_vilermo_2001.intervals import MISSED, IntervalModel
from .beat import SAME_BEAT, Beat


class PredictingFollower:
    depth, limit = fields.MDCT, fields.LINES

    def __init__(self) -> None:
        self._model: IntervalModel | None = None
        self._origin, self._period, self._granules = 0.0, 0.0, 0
        self._reported = self._horizon = -math.inf  # seconds

    def foresee(self) -> Beat | None:
        last = self._model and self._model.last
        if not last:
            return None
        interval = last.interval * self._period
        for k in range(MISSED + 2):
            time = self._origin + last.granule * self._period + k * interval
            if time > max(self._reported + SAME_BEAT * interval, self._horizon):
                return Beat(time, interval, 0, last.confidence)
        return None

    def _due(self, granules: int) -> list[Beat]:
        """The beats up to the granule after those that have come."""
        horizon, beats = self._origin + granules * self._period, []
        while (beat := self.foresee()) and beat.time <= horizon:
            self._reported = beat.time
            beats.append(beat)
        self._horizon = max(horizon, self._horizon)
        return beats

    def hear(self, block: Block) -> list[Beat]:
        beats = []
        if self._model is None or self._period != block.period:
            self._origin = block.time
            self._period, self._granules = block.period, 0
            self._model = wang_2001.make_model(self._period, Options())
        rows = wang_2001.reduce(block)
        for end, _ in self._model.windows(rows):
            beats += self._due(end)
        self._granules += len(rows)
        return beats + self._due(self._granules)
