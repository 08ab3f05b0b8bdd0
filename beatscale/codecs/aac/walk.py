"""The walk through the frames of ADTS, in a file or live."""

from __future__ import annotations

from typing import Any

from ...core import cpu
from ...core.arrays import Bytes
from ...media.source import Source
from ..feeds import Feed, FileFeed
from ..walk import FrameWalk
from ._reader import MIN_BLOCK_BYTES, Reader
from .fields import FAAC_SEARCH_BYTES, Block, Counts, Header, faac_priming
from .holes import count_leading, count_lost


class _AdtsWalk(FrameWalk[Reader, Header, Block]):
    def _parse(self, values: tuple[Any, ...]) -> Header:
        return Header(*values)

    def _block(self, data: Bytes, frames: int, header: Header) -> Block:
        return Block.of(self.reader, data, frames, header.sample_rate, self.time)

    def _describe(self, header: Header) -> str:
        return f"{header.sample_rate} Hz"


class LiveWalk(_AdtsWalk):
    """Takes each frame as soon as it is whole. As in a live MP3, junk takes no time."""

    def __init__(self, feed: Feed, block_bytes: int) -> None:
        super().__init__(Reader(cpu.avx2, True), feed, max(block_bytes, MIN_BLOCK_BYTES), None)

    def open_with(self, header: Header | None) -> None:
        assert header is not None
        self._ticks = -header.ticks if faac_priming(self._feed.peek(header.size)) else 0

    def _count_lost(self, hole: int) -> int:
        return 0


class Walk(_AdtsWalk):
    """Over the bytes of a source from `start` up to `end`, `chunk_bytes` at a time."""

    def __init__(self, source: Source, start: int, end: int, chunk_bytes: int) -> None:
        self.feed = FileFeed(source, start, end, chunk_bytes)
        super().__init__(
            Reader(cpu.avx2), self.feed, max(chunk_bytes, MIN_BLOCK_BYTES), source.name
        )
        self.unsure_from: float | None = None  # the time of the first hole of unknown length
        self._source, self._start = source, start

    @property
    def counts(self) -> Counts:
        return Counts(*self.reader.counts())

    def open_with(self, header: Header | None) -> None:
        assert header is not None
        loss = count_leading(self._source, self.reader, header, self._start, self.feed.position)
        first = self._start if loss.frames else self.feed.position
        is_faac = faac_priming(self._source.peek(first, FAAC_SEARCH_BYTES)) > 0
        self._ticks = (loss.frames - is_faac) * header.ticks
        self.unsure_from = None if loss.sure else 0.0

    def _count_lost(self, hole: int) -> int:
        assert self._header is not None
        loss = count_lost(self._source, self.reader, self._header, self.feed.position, hole)
        if not loss.sure and self.unsure_from is None:
            self.unsure_from = max(self.time, 0.0)
        return loss.frames
