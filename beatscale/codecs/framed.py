"""What the streams of MP3 and ADTS share: files of frames with no index, which are walked."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from ..core import limits
from ..media.checks import check_duration
from ..media.pcm import LEAD_IN_SECONDS
from ..media.source import Source
from .walk import ANY_NUMBER, FrameHeader, FrameWalk

_FRAMES = 0  # every reader's depth at which frames are only counted
_SAMPLED_PLACES = (0.1, 0.5, 0.8)  # shares of the file, clear of its quiet ends

H = TypeVar("H", bound=FrameHeader)
B = TypeVar("B")  # the records of consecutive frames of one format


class FrameCounts(Protocol):
    @property
    def frames(self) -> int: ...
    @property
    def frame_bytes(self) -> int: ...
    @property
    def damaged_frames(self) -> int: ...
    @property
    def cut_frames(self) -> int: ...


class FramedStream(Generic[H, B]):
    """The frames of a source from the offset `first` up to `end`. `header` is the first one's."""

    _MOST_SECONDS_PER_BYTE: ClassVar[float]
    _SAMPLE_BYTES: ClassVar[int]  # some forty frames, from which the frame rate is estimated

    def __init__(self, source: Source, first: int, end: int, header: H) -> None:
        self.source, self.first, self.end, self.header = source, first, end, header
        self.duration = 0.0
        self.warnings: list[str] = []

    @property
    def size(self) -> int:
        return self.end - self.first

    def estimated_duration(self) -> float:
        return self._sampled_frames() * self.header.seconds

    def _count(self, start: int, end: int) -> tuple[FrameCounts, float]:
        """The frames between two offsets, and the time at their end."""
        raise NotImplementedError

    def _sampled_frames(self) -> float:
        """The number of frames, from their sizes at three places or in all of a short stream."""
        spans = [(self.first, self.end)]
        if self.size > len(_SAMPLED_PLACES) * self._SAMPLE_BYTES:
            starts = (self.first + int(share * self.size) for share in _SAMPLED_PLACES)
            spans = [(start, min(start + self._SAMPLE_BYTES, self.end)) for start in starts]
        samples = [self._count(*span)[0] for span in spans]
        frames, size = sum(s.frames for s in samples), sum(s.frame_bytes for s in samples)
        return self.size * frames / size if size else self.size / self.header.size

    def _window(
        self, walk: FrameWalk[Any, H, B], depth: int, limit: int, start: float, stop: float
    ) -> Iterator[B]:
        """Records from a little before `start` up to `stop`; other frames are only counted."""
        name = self.source.name
        if self.size * self._MOST_SECONDS_PER_BYTE > limits.MAX_SECONDS < self.estimated_duration():
            check_duration(name, self._count(self.first, self.end)[1])
        walk.start()
        while True:
            seconds = (walk.header or self.header).seconds
            wanted, count = _frames_ahead(walk.time, start, stop, seconds)
            walk.reader.set_depth(depth if wanted else _FRAMES, limit)
            if (block := walk.step(count)) is None:
                return
            check_duration(name, walk.time)
            if wanted:
                yield block

    def _warn(
        self,
        walk: FrameWalk[Any, H, B],
        counts: FrameCounts,
        leading_junk: int,
        shrank: bool,
        own: Iterable[tuple[object, str]],
    ) -> None:
        """Set the warnings after a walk. `own` has the codec's, each with whether it applies."""
        trailing = walk.take_junk()[1]
        notes = [
            (leading_junk, f"skipped {leading_junk} bytes before the first frame"),
            *((True, note) for note in walk.notes),
            (counts.damaged_frames, f"skipped damaged frames: {counts.damaged_frames}"),
            (counts.cut_frames, f"skipped frames that are cut short: {counts.cut_frames}"),
            (trailing, f"skipped {trailing} bytes after the last frame"),
            *own,
            (shrank, "the file shrank while it was being read"),
        ]
        self.warnings = [note for applies, note in notes if applies]


def _frames_ahead(time: float, start: float, stop: float, seconds: float) -> tuple[bool, int]:
    """Whether frames of `seconds` from `time` on are in the window, and for how many that holds."""
    before = int((start - LEAD_IN_SECONDS - time) / seconds)
    inside = (stop + LEAD_IN_SECONDS - time) / seconds
    if before > 0:
        return False, before
    return (True, math.ceil(min(inside, ANY_NUMBER))) if inside > 0 else (False, ANY_NUMBER)
