"""Walk through a stream's frames, past tags and junk, and keep the clock.

Files, live streams and concealment all resynchronise and keep time by this code. Nothing that it
gives depends on where a chunk of bytes ends, not even by rounding.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import cpu, limits
from ...core.arrays import Bytes
from ...errors import LimitError
from . import fields
from ._reader import Reader
from .feeds import Feed
from .fields import Counts, Header
from .xing import InfoFrame, parse_info_frame

ANY_NUMBER = 1 << 30  # of frames
_MAX_NOTES = 5  # breaks that get a warning each; the rest are only counted


class Block(NamedTuple):
    """The records of consecutive frames of one format. `data` is valid until the next step."""

    data: Bytes
    frames: int
    header: Header
    start: float  # seconds at the first frame's first sample

    @property
    def granules(self) -> int:
        return self.frames * self.header.samples // fields.LINES

    @property
    def time(self) -> float:
        """Of the first granule."""
        return self.start + fields.WINDOW_CENTRE / self.header.sample_rate

    @property
    def period(self) -> float:
        """Seconds from one granule to the next."""
        return fields.LINES / self.header.sample_rate


class Walk:
    """A reader on its way through a feed.

    Args:
        block_bytes: room for one block's records.
        name: the file's, for the error at too many breaks. None for a live stream, which has no end
            and so no such limit.
        eager: take each frame as soon as it is whole, without looking at the one after it.
        lost_frames: how many frames a hole of so many bytes has replaced. Stand-ins take their
            time. Without it, junk takes no time.
    """

    def __init__(
        self,
        feed: Feed,
        block_bytes: int,
        name: str | None,
        eager: bool = False,
        lost_frames: Callable[[int, Counts], int] | None = None,
    ) -> None:
        self.reader = Reader(cpu.avx2, eager)
        self.info: InfoFrame | None = None  # the frame that opened the stream, if it was no audio
        self.first_header: Header | None = None
        self.first_position = self.leading_junk = 0
        self.frames = 0  # so far, stand-ins included
        self.hole_bytes = 0  # skipped between frames
        self.resumed = 0.0  # the time up to which audio had come when sync last locked
        self._feed, self._name, self._lost_frames = feed, name, lost_frames
        self._out = np.empty(max(block_bytes, fields.MIN_BLOCK_BYTES), np.uint8)
        self._status = fields.BLOCK_FULL  # from the reader's last call, and not yet acted on
        self._header: Header | None = None  # of the last block
        self._ticks = self._breaks = self._junk_before_tags = self._note_count = 0
        self._after_tag = False
        self._notes: list[str] = []

    @property
    def time(self) -> float:
        """Seconds at the next frame's first sample."""
        return self._ticks / fields.TICKS_PER_SECOND

    @property
    def counts(self) -> Counts:
        return Counts(*self.reader.counts())

    @property
    def notes(self) -> list[str]:
        """A sentence on each break so far."""
        more = self._note_count - len(self._notes)
        return self._notes + [f"{more} more breaks in the stream"] * (more > 0)

    def start(self) -> Header | None:
        """Go up to the first frame of audio. None if there is no frame at all."""
        while self._settle() and self.first_header is None:
            self._read(ANY_NUMBER)
        return self.first_header

    def step(self, max_frames: int = ANY_NUMBER) -> Block | None:
        """The next frames, at the reader's depth. None when the feed has no more."""
        while self._settle():
            if block := self._read(max_frames):
                return block
        return None

    def open_with(self, header: Header | None) -> None:
        """Take the feed's position for the start of the stream; `header` is of a frame there."""
        self.info = header and parse_info_frame(self._feed.peek(header.size), header)
        self._ticks = 0
        if header is not None and self.info is not None:
            self._feed.position += header.size
            self._ticks = -self.info.skipped_samples * header.ticks // header.samples

    def take_junk(self) -> tuple[int, int]:
        """The bytes skipped since the last frame: all, and those that were not just padding."""
        count, nonzero = self.reader.take_junk()
        earlier, self._junk_before_tags = self._junk_before_tags, 0
        return count + earlier, count * nonzero + earlier

    def _read(self, max_frames: int) -> Block | None:
        data, final = self._feed.ahead()
        self._status, used, frames, size = self.reader.read(data, final, self._out, max_frames)
        self._feed.position += used
        if not frames:
            return None
        header = Header(*self.reader.block_header())
        if self._header is not None and header.format != self._header.format:
            self._change_format(self._header, header)
        block = Block(self._out[:size], frames, header, self.time)
        self._ticks += frames * header.ticks
        self.frames += frames
        self._header, self._after_tag = header, False
        return block

    def _settle(self) -> bool:
        """Act on what the reader last said. False if it cannot go on yet."""
        status, self._status = self._status, fields.BLOCK_FULL
        if status == fields.NEED_BYTES:
            return self._feed.refill()
        if status == fields.TAG:
            if not self._feed.skip_tag():
                return False
            self._count_break()
            self._junk_before_tags, self._after_tag = self.take_junk()[1], True
        elif status == fields.LOCKED:
            self._lock(Header(*self.reader.next_header()))
        return True

    def _lock(self, header: Header) -> None:
        hole, junk = self.take_junk()
        if self.first_header is None:
            self.first_header, self.first_position = header, self._feed.position
            self.leading_junk = junk
            self.open_with(header)
        else:
            self._resynchronise(header, hole, junk)
        self.resumed = self.time + math.ceil(self.reader.waited / header.size) * header.seconds

    def _resynchronise(self, header: Header, hole: int, junk: int) -> None:
        self._count_break()
        self.hole_bytes += hole
        lost, after_tag = 0, self._after_tag
        if (after_tag or hole) and parse_info_frame(self._feed.peek(header.size), header):
            self._feed.position += header.size  # ffmpeg drops it along with what precedes it
        elif hole and not after_tag and self.frames and self._lost_frames:
            lost = self.reader.lost_frames = self._lost_frames(hole, self.counts)
        if not self.frames:
            return
        at = f"at {max(self.time, 0):.2f} s"
        if lost:
            self._note(f"{lost} frames lost to {hole} bytes of junk {at}")
        elif junk or (hole and not after_tag):
            self._note(f"skipped {hole} bytes of junk {at}")
        elif after_tag:
            self._note(f"skipped tags {at}, where files were joined")

    def _change_format(self, old: Header, new: Header) -> None:
        self._count_break()
        if (old.layer, old.sample_rate) != (new.layer, new.sample_rate):
            what = f"Layer {'I' * new.layer} at {new.sample_rate} Hz"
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
