"""Keep time through a source, over its holes, and word the warnings. No samples are needed."""

from __future__ import annotations

from .checks import check_breaks, check_duration

JITTER_SECONDS = 0.1  # a smaller step in timestamps is no hole, unless there is damage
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


class Clock:
    """The time in one pass over a source."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.time = 0.0  # seconds at the next sample
        self.warnings: list[str] = []
        self._holes: list[float] = []  # where each starts
        self._unmeasured: list[float] = []  # likewise, for damage of unknown length
        self._lost = self._dropped_out = 0.0  # seconds in holes; of those, with no bytes to show

    def skip(self, seconds: float) -> None:
        """Move on by `seconds` of audio or of a hole."""
        self.time += seconds
        check_duration(self._name, self.time)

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
