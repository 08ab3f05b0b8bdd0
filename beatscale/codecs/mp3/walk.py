"""The walk through an MP3's frames: its blocks, and the Xing frame that may open it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ...core import cpu
from ...core.arrays import Bytes
from ..feeds import Feed
from ..walk import FrameWalk
from . import fields
from ._reader import Reader
from .fields import Counts, Header
from .xing import InfoFrame, parse_info_frame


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


class Walk(FrameWalk[Reader, Header, Block]):
    """The arguments are those of `FrameWalk`, and two more.

    Args:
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
        room = max(block_bytes, fields.MIN_BLOCK_BYTES)
        super().__init__(Reader(cpu.avx2, eager), feed, room, name)
        self.info: InfoFrame | None = None  # the frame that opened the stream, if it was no audio
        self._lost_frames = lost_frames

    @property
    def counts(self) -> Counts:
        return Counts(*self.reader.counts())

    def open_with(self, header: Header | None) -> None:
        self.info = header and parse_info_frame(self._feed.peek(header.size), header)
        self._ticks = 0
        if header is not None and self.info is not None:
            self._feed.position += header.size
            self._ticks = -self.info.skipped_samples * header.ticks // header.samples

    def _parse(self, values: tuple[Any, ...]) -> Header:
        return Header(*values)

    def _block(self, data: Bytes, frames: int, header: Header) -> Block:
        return Block(data, frames, header, self.time)

    def _describe(self, header: Header) -> str:
        return f"Layer {'I' * header.layer} at {header.sample_rate} Hz"

    def _count_lost(self, hole: int) -> int:
        return self._lost_frames(hole, self.counts) if self._lost_frames else 0

    def _skip_opening_frame(self, header: Header) -> bool:
        if not parse_info_frame(self._feed.peek(header.size), header):
            return False
        self._feed.position += header.size  # ffmpeg drops it along with what precedes it
        return True
