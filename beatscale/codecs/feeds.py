"""Where the reader's bytes come from: a file, or chunks that arrive one after another."""

from __future__ import annotations

from typing import Protocol

from ..media.containers.id3 import HEADER_BYTES, PassingTag
from ..media.containers.tag_spans import TAG_HEAD_BYTES, TagSkipper, declared_size
from ..media.source import Source

_NOTHING = memoryview(b"")


class Feed(Protocol):
    position: int  # of the next byte for the reader; whoever moves it on skips what lies between

    def ahead(self) -> tuple[memoryview, bool]:
        """Some of the bytes from `position` on, and whether nothing follows them."""

    def refill(self) -> bool:
        """The reader needs more than `ahead` gave. False if there is no more, at least for now."""

    def peek(self, count: int) -> bytes: ...

    def skip_tag(self) -> bool:
        """Move past the tag at `position`. False if its size cannot be told yet."""


class FileFeed:
    """The bytes of a source from `start` up to `end`, read a chunk at a time."""

    def __init__(self, source: Source, start: int, end: int, chunk_bytes: int) -> None:
        self.position, self.end = start, end
        self.shrank = False
        self._source, self._chunk_bytes = source, chunk_bytes
        self._chunk, self._chunk_start, self._final = _NOTHING, start, False
        self._tags = TagSkipper(source)

    def ahead(self) -> tuple[memoryview, bool]:
        if not 0 <= self.position - self._chunk_start < len(self._chunk):
            wanted = min(self._chunk_bytes, self.end - self.position)
            self._chunk = memoryview(self._source.read(self.position, wanted))
            self._chunk_start = self.position
            if len(self._chunk) < wanted:
                self.end, self.shrank = self.position + len(self._chunk), True
            self._final = self._chunk_start + len(self._chunk) >= self.end
        return self._chunk[self.position - self._chunk_start :], self._final

    def refill(self) -> bool:
        self._chunk = _NOTHING
        return not self._final

    def peek(self, count: int) -> bytes:
        return self._source.peek(self.position, count)

    def skip_tag(self) -> bool:
        self.position = max(self._tags.skip(self.position), self.position + 1)
        return True


class ChunkFeed:
    """A live stream, which cannot be rewound. It keeps only the bytes that are yet to be read."""

    def __init__(self) -> None:
        self.position = 0
        self._held, self._held_start, self._final = _NOTHING, 0, False
        self._tag: PassingTag | None = None  # takes all the bytes until it has found its end

    def add(self, chunk: bytes | memoryview, final: bool) -> None:
        if self._tag:
            self.position = self._held_start = self._held_start + len(chunk)
            if (rest := self._tag.add(chunk, final)) is None:
                return
            self.position = self._held_start = self.position - len(rest)
            chunk, self._tag = memoryview(rest), None
        passed = min(self.position - self._held_start, len(self._held))
        self._held = memoryview(bytes(self._held[passed:]) + chunk)
        self._held_start += passed
        self._final = final

    def ahead(self) -> tuple[memoryview, bool]:
        return self._held[self.position - self._held_start :], self._final

    def refill(self) -> bool:
        return False

    def peek(self, count: int) -> bytes:
        return bytes(self.ahead()[0][:count])

    def skip_tag(self) -> bool:
        head = self.peek(TAG_HEAD_BYTES)
        known = self._final or len(head) == TAG_HEAD_BYTES
        if known and head.startswith(b"ID3") and len(head) >= HEADER_BYTES:
            ahead, final = self.ahead()
            self._held, self._held_start, self._final = _NOTHING, self.position, False
            self._tag = PassingTag(head)
            self.add(ahead, final)
        elif known:
            self.position += declared_size(head)
        return known
