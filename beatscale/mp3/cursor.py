"""Feed the C reader from a source, a chunk at a time."""

from __future__ import annotations

import numpy as np

from .. import cpu, limits
from ..errors import LimitError
from ..source import Source
from . import fields
from ._reader import Reader
from .fields import Header
from .tags import TagSkipper
from .xing import InfoFrame, parse_info_frame

ANY_NUMBER = 1 << 30
_ROWS_BYTES = 1 << 20


class Cursor:
    """A reader at a position in a source. It steps over tags, and stops where sync locks."""

    def __init__(
        self, source: Source, start: int, end: int, chunk_bytes: int, eager: bool = False
    ) -> None:
        self.source, self.position, self.end = source, start, end
        self.reader = Reader(cpu.avx2, eager)
        self.out = np.empty(min(_ROWS_BYTES, 4 * chunk_bytes), np.uint8)
        self.after_tag = self.shrank = False
        self.junk = 0  # bytes skipped before tags; the reader counts those after
        self._chunk_bytes, self._breaks = chunk_bytes, 0
        self._chunk, self._chunk_start = memoryview(b""), start
        self._tags = TagSkipper(source)

    def count_break(self) -> None:
        self._breaks += 1
        if self._breaks > limits.MAX_BREAKS:
            raise LimitError(
                f"{self.source.name}: more than the limit of {limits.MAX_BREAKS:,} tags, "
                "holes and changes of format"
            )

    def step(self, max_frames: int = ANY_NUMBER) -> tuple[int | None, int, int]:
        """Returns the status (None at the end), and the frames and bytes put in `out`."""
        if not 0 <= self.position - self._chunk_start < len(self._chunk):
            wanted = min(self._chunk_bytes, self.end - self.position)
            self._chunk = memoryview(self.source.read(self.position, wanted))
            self._chunk_start = self.position
            if len(self._chunk) < wanted:
                self.end, self.shrank = self.position + len(self._chunk), True
        final = self._chunk_start + len(self._chunk) >= self.end
        data = self._chunk[self.position - self._chunk_start :]
        status, used, frames, size = self.reader.read(data, final, self.out, max_frames)
        self.position += used
        if status == fields.NEED_BYTES:
            self._chunk = memoryview(b"")
            if final:
                return None, frames, size
        elif status == fields.TAG:
            self.count_break()
            self.junk = self.take_junk()[1]
            self.after_tag = True
            self.position = max(self._tags.skip(self.position), self.position + 1)
        return status, frames, size

    def take_junk(self) -> tuple[int, int]:
        """The bytes skipped since the last frame: all, and those that were not just padding."""
        count, nonzero = self.reader.take_junk()
        earlier, self.junk = self.junk, 0
        return count + earlier, count * nonzero + earlier

    def info_frame(self) -> tuple[Header, InfoFrame | None]:
        """Where sync has just locked: the header, and the frame's content if it is no audio."""
        header = Header(*self.reader.next_header())
        return header, parse_info_frame(self.source.peek(self.position, header.size), header)

    def count_frames(self) -> tuple[int, int]:
        """Run to the end; returns the number of frames and the bytes of holes between them."""
        holes, seen = 0, 0
        status: int | None = fields.NEED_BYTES
        while status is not None:
            status, frames, _ = self.step()
            seen += frames
            if status == fields.LOCKED:
                self.count_break()
                holes += self.take_junk()[0] * (seen > 0)
        return seen, holes
