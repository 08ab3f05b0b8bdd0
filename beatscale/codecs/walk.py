"""Walk through a stream's frames, past tags and junk, and keep the clock.

Files, live streams and concealment all resynchronise and keep time by this code. Nothing that it
gives depends on where a chunk of bytes ends, not even by rounding.
"""

from __future__ import annotations

import math
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from ..core import limits
from ..core.arrays import Bytes
from ..errors import LimitError
from ._framing import BLOCK_FULL, LOCKED, NEED_BYTES, TAG
from .feeds import Feed

TICKS_PER_SECOND = 14_112_000  # the clock's unit: a frame is a whole number of them at every rate
ANY_NUMBER = 1 << 30  # of frames
_SHORTEST_FILE_SECONDS = 0.25  # a tag that comes sooner is the file's own, and marks no join
_MAX_NOTES = 5  # breaks that get a warning each; the rest are only counted


class FrameHeader(Protocol):
    @property
    def size(self) -> int:
        """The frame's bytes."""

    @property
    def format(self) -> object:
        """What all the frames of a block have in common."""

    @property
    def ticks(self) -> int: ...

    @property
    def seconds(self) -> float: ...


class FrameReader(Protocol):
    """A codec's compiled reader. Headers come as the fields of its `FrameHeader`."""

    lost_frames: int

    @property
    def waited(self) -> int: ...
    def set_depth(self, depth: int, limit: int, /) -> None: ...
    def read(
        self, data: memoryview, final: bool, out: Bytes, max_frames: int
    ) -> tuple[int, int, int, int]: ...
    def take_junk(self) -> tuple[int, bool]: ...
    def next_header(self) -> tuple[Any, ...]: ...
    def block_header(self) -> tuple[Any, ...]: ...


R = TypeVar("R", bound=FrameReader)
H = TypeVar("H", bound=FrameHeader)
B = TypeVar("B")  # the records of consecutive frames of one format


class FrameWalk(Generic[R, H, B]):
    """A reader on its way through a feed. Each codec's subclass adds what is its own.

    Args:
        block_bytes: room for one block's records.
        name: the file's, for the error at too many breaks. None for a live stream, which has no end
            and so no such limit.
    """

    def __init__(self, reader: R, feed: Feed, block_bytes: int, name: str | None) -> None:
        self.reader = reader
        self.first_header: H | None = None
        self.first_position = self.leading_junk = 0
        self.frames = 0  # so far, stand-ins included
        self.hole_bytes = 0  # skipped between frames
        self.resumed = 0.0  # the time up to which audio had come when sync last locked
        self._feed, self._name = feed, name
        self._out = np.empty(block_bytes, np.uint8)
        self._status = BLOCK_FULL  # from the reader's last call, and not yet acted on
        self._header: H | None = None  # of the last block
        self._ticks = self._breaks = self._junk_before_tags = self._note_count = 0
        self._after_tag = False
        self._notes: list[str] = []

    @property
    def time(self) -> float:
        """Seconds at the next frame's first sample."""
        return self._ticks / TICKS_PER_SECOND

    @property
    def header(self) -> H | None:
        """Of the last block, or before that of the first frame."""
        return self._header or self.first_header

    @property
    def notes(self) -> list[str]:
        """A sentence on each break so far."""
        more = self._note_count - len(self._notes)
        return self._notes + [f"{more} more breaks in the stream"] * (more > 0)

    def start(self) -> H | None:
        """Go up to the first frame of audio. None if there is no frame at all."""
        while self._settle() and self.first_header is None:
            self._read(ANY_NUMBER)
        return self.first_header

    def step(self, max_frames: int = ANY_NUMBER) -> B | None:
        """The next frames, at the reader's depth. None when the feed has no more."""
        while self._settle():
            if block := self._read(max_frames):
                return block
        return None

    def open_with(self, header: H | None) -> None:
        """Take the feed's position for the start of the stream; `header` is of a frame there."""
        self._ticks = 0

    def take_junk(self) -> tuple[int, int]:
        """The bytes skipped since the last frame: all, and those that were not just padding."""
        count, nonzero = self.reader.take_junk()
        earlier, self._junk_before_tags = self._junk_before_tags, 0
        return count + earlier, count * nonzero + earlier

    def _parse(self, values: tuple[Any, ...]) -> H:
        raise NotImplementedError

    def _block(self, data: Bytes, frames: int, header: H) -> B:
        raise NotImplementedError

    def _describe(self, header: H) -> str:
        """The format, as far as a change of it is worth a warning."""
        raise NotImplementedError

    def _count_lost(self, hole: int) -> int:
        """How many frames the `hole` bytes before the feed's position have replaced."""
        raise NotImplementedError

    def _skip_opening_frame(self, header: H) -> bool:
        """Move past the frame at the feed's position if it opens a file and is no audio."""
        return False

    def _read(self, max_frames: int) -> B | None:
        data, final = self._feed.ahead()
        self._status, used, frames, size = self.reader.read(data, final, self._out, max_frames)
        self._feed.position += used
        if not frames:
            return None
        header = self._parse(self.reader.block_header())
        if self._header is not None and header.format != self._header.format:
            self._change_format(self._header, header)
        block = self._block(self._out[:size], frames, header)
        self._ticks += frames * header.ticks
        self.frames += frames
        self._header, self._after_tag = header, False
        return block

    def _settle(self) -> bool:
        """Act on what the reader last said. False if it cannot go on yet."""
        status, self._status = self._status, BLOCK_FULL
        if status == NEED_BYTES:
            return self._feed.refill()
        if status == TAG:
            if not self._feed.skip_tag():
                return False
            self._count_break()
            self._junk_before_tags, self._after_tag = self.take_junk()[1], True
        elif status == LOCKED:
            self._lock(self._parse(self.reader.next_header()))
        return True

    def _lock(self, header: H) -> None:
        hole, junk = self.take_junk()
        if self.first_header is None:
            self.first_header, self.first_position = header, self._feed.position
            self.leading_junk = junk
            self.open_with(header)
        else:
            self._resynchronise(header, hole, junk)
        waited = math.ceil(self.reader.waited / header.size)
        self.resumed = self.time + waited * (header.ticks / TICKS_PER_SECOND)

    def _resynchronise(self, header: H, hole: int, junk: int) -> None:
        self._count_break()
        self.hole_bytes += hole
        lost, after_tag = 0, self._after_tag
        opens_file = (after_tag or hole) and self._skip_opening_frame(header)
        if hole and self.frames and not (after_tag or opens_file):
            lost = self.reader.lost_frames = self._count_lost(hole)
        if not self.frames:
            return
        at = f"at {max(self.time, 0):.2f} s"
        if lost:
            self._note(f"{lost} frames lost to {hole} bytes of junk {at}")
        elif junk or (hole and not after_tag):
            self._note(f"skipped {hole} bytes of junk {at}")
        elif after_tag and self.time >= _SHORTEST_FILE_SECONDS:
            self._note(f"skipped tags {at}, where files were joined")

    def _change_format(self, old: H, new: H) -> None:
        self._count_break()
        if (what := self._describe(new)) != self._describe(old):
            self._note(f"the format changes to {what} at {self.time:.2f} s")

    def _note(self, text: str) -> None:
        self._note_count += 1
        if self._note_count <= _MAX_NOTES:
            self._notes.append(text)

    def _count_break(self) -> None:
        self._breaks += 1
        if self._name is not None and self._breaks > limits.MAX_BREAKS:
            raise LimitError(
                f"{self._name}: more than the limit of {limits.MAX_BREAKS:,} tags, "
                "holes and changes of format"
            )
