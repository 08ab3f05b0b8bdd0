"""From band energies to beats, by each band's recent intervals. Times are granules."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from statistics import median_low
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats

FIFO_SIZE = 9  # intervals that each band remembers
MISSED = 3  # the most intervals back to the last beat: the largest k in the confidence score
_FEWEST_INTERVALS = 3  # in a band, before its median counts
_NEVER = -(1 << 30)  # the granule of the last onset, before there was one
_SPARE_GRANULES = 30  # kept beyond the longest interval, since a search window may grow


class Constants(NamedTuple):
    """Granules are those of 44.1 kHz. The paper gives no values for the last three."""

    first_window: float = 25  # 325 ms
    cluster: float = 4  # candidates nearer than this are one beat
    least_ratio: float = 1.5  # of a candidate's energy to its window's mean (EMR)
    least_energy: float = 1e-9  # a candidate with less is silence
    least_confidence: float = 0.9  # of the best candidate, for a window to have a beat


class Found(NamedTuple):
    granule: int
    interval: int
    confidence: float


class _Candidate(NamedTuple):
    confidence: float
    ratio: float
    granule: int
    interval: int


class IntervalModel:
    """Takes each granule's band energies and, last, whether it has short windows."""

    def __init__(
        self, bands: int, scale: float, shortest: float, longest: float, constants: Constants
    ) -> None:
        """`scale` is granules to one of 44.1 kHz; an interval is from `shortest` to `longest`."""
        self._constants, self._shortest, self._longest = constants, shortest, longest
        self._cluster = constants.cluster * scale
        self._size = int(max(constants.first_window * scale, shortest)) // 2 * 2 + 1
        self._intervals = [deque[int](maxlen=FIFO_SIZE) for _ in range(bands)]
        self._onsets = [_NEVER] * bands
        self._features = np.zeros((0, bands + 1), np.float32)
        self._first = 0  # the granule of the first of `_features`
        self._end = self._size  # of the next search window
        self.last: Found | None = None

    def _candidate(self, band: int, granule: int, ratio: float) -> _Candidate | None:
        intervals, since = self._intervals[band], granule - self._onsets[band]
        if since >= self._shortest:  # a nearer onset is an off-beat, or one already seen
            self._onsets[band] = granule
            if since <= self._longest:
                intervals.append(since)
        if len(intervals) < _FEWEST_INTERVALS:
            return None
        usual, last = median_low(intervals), self.last
        if last is None or granule - last.granule > (MISSED + 0.5) * usual:
            # There is no recent beat to compare with, so the strongest candidate starts anew.
            return _Candidate(self._constants.least_confidence, ratio, granule, usual)
        error = min(abs(usual - (granule - last.granule) / k) for k in range(1, MISSED + 1))
        return _Candidate(usual / (usual + error), ratio, granule, usual)

    def _search(self, start: int, window: Floats) -> Found | None:
        constants, energies = self._constants, window[:, :-1]
        peaks, tops = energies.argmax(axis=0).tolist(), energies.max(axis=0).tolist()
        means = (energies.sum(axis=0, dtype=np.float64) / len(energies)).tolist()
        found = [
            self._candidate(band, start + peak, top / mean)
            for band, (peak, top, mean) in enumerate(zip(peaks, tops, means, strict=True))
            if top >= max(constants.least_ratio * mean, constants.least_energy)
        ]
        candidates = [candidate for candidate in found if candidate is not None]
        if not candidates or (centre := max(candidates)).confidence < constants.least_confidence:
            return None
        members = [c.granule for c in candidates if abs(c.granule - centre.granule) < self._cluster]
        granule = round(sum(members) / len(members))
        # Window switching has priority: take the first short granule of a pattern that is near.
        short = window[:, -1]
        switches = start + 1 + np.flatnonzero(short[1:] > short[:-1])
        near = [at for at in switches.tolist() if abs(at - granule) < self._cluster]
        granule = min(near, key=lambda at: abs(at - granule), default=granule)
        if self.last is not None and granule - self.last.granule < self._shortest / 2:
            return None
        return Found(granule, centre.interval, centre.confidence)

    def windows(self, features: Floats) -> Iterator[tuple[int, Found | None]]:
        """For each search window that `features` complete: the granule after it, and its beat.

        The beat becomes `last` only when the caller goes on.
        """
        self._features = np.concatenate([self._features, features])
        while self._end <= self._first + len(self._features):
            start = max(self._end - self._size, self._first)
            window = self._features[start - self._first : self._end - self._first]
            found = self._search(start, window)
            yield self._end, found
            self.last = found or self.last
            stored = [interval for intervals in self._intervals for interval in intervals]
            if stored:
                self._size = median_low(stored) // 2 * 2 + 1
            self._end += (self._size + 1) // 2
        spent = min(
            max(self._end - int(self._longest) - _SPARE_GRANULES - self._first, 0),
            len(self._features),
        )
        self._features, self._first = self._features[spent:], self._first + spent
