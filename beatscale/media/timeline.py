"""Lay decoded samples and holes end to end, so that damage shifts nothing that follows it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats
from .checks import check_breaks, check_duration
from .pcm import BLOCK_VALUES, LEAD_IN_SECONDS, PcmBlock

# A hole's length comes from a timestamp, which may itself be wrong. So a hole is believed only as
# far as the unreadable bytes could have held it, plus an allowance for bytes that are gone.
_LOWEST_BYTES_PER_SECOND = 4000  # 32 kbit/s; music is seldom stored in less
_DROPOUT_SECONDS = 60.0  # the allowance: for one hole, and for all holes beyond the audio heard
_LATE_SECONDS = 0.05  # codec delays put a video's audio up to this far from its picture


def late_audio_warnings(seconds: float) -> list[str]:
    """For audio that starts `seconds` after its video: a warning, unless that is too little."""
    if seconds < _LATE_SECONDS:
        return []
    return [f"the audio starts {seconds:.2f} s after the video; times count from the audio's start"]


class Timeline:
    """The clock of one pass over a source. Gives out what lies in a window, with no gaps."""

    def __init__(self, name: str, start: float, stop: float) -> None:
        self._name = name
        self._start, self._stop = start - LEAD_IN_SECONDS, stop + LEAD_IN_SECONDS
        self.time = 0.0  # seconds at the next sample
        self.warnings: list[str] = []
        self._holes: list[float] = []  # where each starts
        self._unmeasured: list[float] = []  # likewise, for damage of unknown length
        self._lost = self._dropped_out = 0.0  # seconds in holes; of those, with no bytes to show

    @property
    def past_window(self) -> bool:
        return self.time > self._stop

    def wants(self, seconds: float, after: float = 0.0) -> bool:
        """Whether the window touches the `seconds` that begin `after` seconds from now."""
        return self.time + after <= self._stop and self.time + after + seconds >= self._start

    def skip(self, seconds: float) -> None:
        """Pass audio that is outside the window."""
        self.time += seconds
        check_duration(self._name, self.time)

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

    def admit_hole(self, seconds: float, unread_bytes: int) -> bool:
        """Note such a hole, and say whether its length is believed. The caller passes its time."""
        dropout = max(seconds - unread_bytes / _LOWEST_BYTES_PER_SECOND, 0.0)
        heard = self.time - self._lost
        allowance = _DROPOUT_SECONDS + min(heard - self._dropped_out, 0.0)
        if seconds <= 0 or dropout > allowance:
            self.unmeasured_hole()
            return False
        self.note_hole(seconds)
        self._dropped_out += dropout
        return True

    def note_hole(self, seconds: float) -> None:
        """Note a hole whose length is certain. The caller passes its time."""
        self._note(self._holes)
        self._lost += seconds

    def silence(self, count: int, rate: float) -> Iterator[PcmBlock]:
        step = BLOCK_VALUES // 2
        for done in range(0, count, step):
            yield from self.play(np.zeros((min(count - done, step), 2), np.float32), rate)

    def unmeasured_hole(self) -> None:
        """Note damage where nothing believable tells how much audio is gone."""
        self._note(self._unmeasured)

    def _note(self, places: list[float]) -> None:
        places.append(self.time)
        check_breaks(self._name, len(self._holes) + len(self._unmeasured))

    def cut_short(self) -> None:
        self.warnings.append(f"the file is cut short or damaged at {self.time:.2f} s")

    def finish(self) -> list[str]:
        """All the warnings."""
        found = []
        if self._holes:
            found.append(f"{_damaged(self._holes)}; {self._lost:.2f} s count as silence")
        if self._unmeasured:
            found.append(f"{_damaged(self._unmeasured)}; later times may be shifted")
        return found + self.warnings


def _damaged(places: list[float]) -> str:
    several = f"in {len(places)} places, first " if len(places) > 1 else ""
    return f"the file is damaged {several}at {places[0]:.2f} s"
