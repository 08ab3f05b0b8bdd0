"""How many granules lie between a gap and the same place in the beat before."""

from __future__ import annotations

import numpy as np

from ..codecs.mp3 import fields
from ..core.arrays import Doubles
from ..live.tracker import Tracker
from ..tracking.grid import LONGEST_BREAK
from .receive import Received

_SLACK = 1  # granules by which a live interval may be off
_BEATS_COMPARED = 4  # before a gap, to find the lag to a granule: a bar
_COMPRESSION = 0.25  # the power of a subband's energy that is compared, so quiet ones count too


def given_lag(received: Received, beats: Doubles, granule: int) -> int | None:
    """The interval that leads up to the nearest of a sender's beats; None far from any beat."""
    time = (granule * fields.LINES + fields.WINDOW_CENTRE - received.played.start) / received.rate
    if len(beats) < 2:
        return None
    nearest = max(int(np.abs(beats - time).argmin()), 1)
    interval = float(beats[nearest] - beats[nearest - 1])
    if interval > LONGEST_BREAK or abs(beats[nearest] - time) > interval:
        return None
    return round(interval * received.rate / fields.LINES)


class LiveLags:
    """Follows the beat up to each gap, as a receiver would. Ask for the gaps in rising order."""

    def __init__(self, received: Received) -> None:
        self._received, self._tracker, self._fed = received, Tracker(), 0
        self._interval: float | None = None

    def _sharpened(self, lag: int, granule: int) -> int:
        """The lag nearby at which the subbands' levels have repeated best in the last beats."""
        first = max(granule - _BEATS_COMPARED * lag, 0)
        lines = self._received.subbands.lines[first:granule]
        levels = np.einsum("gcsl,gcsl->gs", lines, lines) ** _COMPRESSION
        known = ~self._received.missing[first:granule]

        def difference(k: int) -> float:
            pairs = known[k:] & known[:-k]
            return float(np.abs(levels[k:] - levels[:-k])[pairs].mean()) if pairs.any() else np.inf

        return min((lag, lag - _SLACK, lag + _SLACK), key=difference)

    def lag(self, granule: int) -> int | None:
        received = self._received
        frame = granule * len(received.frames) // len(received.missing)
        self._tracker.feed(b"".join(received.frames[self._fed : frame]))
        self._fed = frame
        # Heavy losses can make the tracker lose the beat; the last tempo is still the best guess.
        if beat := self._tracker.next_beat:
            self._interval = beat.interval
        if self._interval is None:
            return None
        return self._sharpened(round(self._interval * received.rate / fields.LINES), granule)
