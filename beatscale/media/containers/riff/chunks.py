"""The one walk through the chunks of WAV, RF64, Wave64, AIFF and CAF, in a file or in a stream."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ...source import Peek, Source
from ..tag_spans import audio_end

CHUNK_NAME = re.compile(rb"[A-Za-z0-9_(][ -~]{3}")  # AIFF has one named "(c) "
MAX_CHUNKS = 10_000  # bounds the time; real files have a handful
_ENDLESS = 1 << 62  # bytes
# A name from this list shows where a chunk starts, even if the chunk's size is wrong.
_COMMON_NAMES = (b"fmt ", b"fact", b"data", b"LIST", b"COMM", b"SSND", b"id3 ", b"ID3 ")


class Layout(NamedTuple):
    """How a format frames its chunks."""

    order: Literal["little", "big"]
    first_chunk: int  # offset
    name_bytes: int
    size_bytes: int
    alignment: int
    audio_chunk: bytes = b"data"
    preamble: int = 0  # bytes in the audio's chunk before the samples
    counted_header: int = 0  # bytes of a chunk's own header that its size includes

    @property
    def header_bytes(self) -> int:
        return self.name_bytes + self.size_bytes

    def field(self, value: int, size: int = 0) -> bytes:
        size = size or self.size_bytes
        return min(value, (1 << 8 * size) - 1).to_bytes(size, self.order)


RIFF = Layout("little", 12, 4, 4, 2)
_LAYOUTS = {
    b"RIFF": RIFF,
    b"RF64": RIFF,
    b"BW64": RIFF,
    b"RIFX": RIFF._replace(order="big"),
    b"riff": Layout("little", 40, 16, 8, 8, counted_header=24),
    b"FORM": Layout("big", 12, 4, 4, 2, b"SSND", preamble=8),
    b"caff": Layout("big", 8, 4, 8, 1, preamble=4),
}


class Chunk(NamedTuple):
    name: bytes
    start: int  # the offset of its content
    size: int  # of the content, as stated

    @property
    def end(self) -> int:
        return self.start + self.size


class Field(NamedTuple):
    """Where a header states a size."""

    offset: int
    width: int  # bytes


class Form:
    """The chunks of one file. "Form" is RIFF's and IFF's word for the whole.

    Like players, the walk does not trust the size of the whole.
    """

    def __init__(self, peek: Peek, start: int, source: Source | None) -> None:
        """`source` is None for a stream, whose size is unknown."""
        self._peek, self._source, self.start = peek, source, start
        self._end = source.size if source else _ENDLESS
        self.name = peek(start, 4)
        self.layout = layout = _LAYOUTS[self.name]
        self.first_chunk = start + layout.first_chunk
        # RF64's first chunk has 64 bits for the size of the whole, and then for that of the audio.
        self.is_wide = self.name in (b"RF64", b"BW64") and peek(self.first_chunk, 4) == b"ds64"
        self.size_field: Field | None = Field(start + layout.name_bytes, layout.size_bytes)
        if self.is_wide:
            self.size_field = Field(self.first_chunk + layout.header_bytes, 8)
        elif self.name == b"caff":  # CAF states no size for the whole
            self.size_field = None

    def number(self, offset: int, width: int) -> int:
        return int.from_bytes(self._peek(offset, width), self.layout.order)

    def content(self, chunk: Chunk, most: int) -> bytes:
        return self._peek(chunk.start, min(chunk.size, most))

    def size_for(self, end: int) -> int:
        """What the field for the size of the whole holds, if the form ends at `end`."""
        return end - self.start - self.layout.header_bytes + self.layout.counted_header

    @functools.cached_property
    def stated_end(self) -> int:
        return self.number(*self.size_field) - self.size_for(0) if self.size_field else _ENDLESS

    def size_field_of(self, name: bytes, start: int) -> Field:
        """For the chunk of this name whose content is at `start`."""
        if self.is_wide and name == self.layout.audio_chunk:
            return Field(self.first_chunk + self.layout.header_bytes + 8, 8)
        return Field(start - self.layout.size_bytes, self.layout.size_bytes)

    def chunk_at(self, offset: int) -> Chunk | None:
        """Whatever the bytes at `offset` state, read as a chunk's header. None past the end."""
        head = self._peek(offset, self.layout.header_bytes)
        if len(head) < self.layout.header_bytes:
            return None
        name, start = head[:4], offset + len(head)
        size = self.number(*self.size_field_of(name, start)) - self.layout.counted_header
        return Chunk(name, start, max(size, 0))

    @functools.cached_property
    def _trailing_tags(self) -> int:
        """The offset of any ID3v1 or APE tags that close the file."""
        return audio_end(self._source, self.first_chunk) if self._source else _ENDLESS

    def is_whole(self, chunk: Chunk, end: int = _ENDLESS) -> bool:
        """Whether this is truly a chunk, and ends by `end` and within the file."""
        # An ID3v1 tag, or a second file joined to this one, can pass for a chunk.
        return (
            bool(CHUNK_NAME.fullmatch(chunk.name))
            and chunk.name != self.name
            and chunk.end <= min(end, self._end)
            and chunk.start - self.layout.header_bytes != self._trailing_tags
        )

    def _signs_of_chunk(self, offset: int, end: int) -> tuple[bool, bool]:
        """Whether a chunk starts here, by the surer sign first."""
        chunk = self.chunk_at(offset)
        return (chunk.name in _COMMON_NAMES, self.is_whole(chunk, end)) if chunk else (False, False)

    def padding(self, chunk: Chunk, end: int = _ENDLESS) -> int:
        """The bytes from the chunk's end to the next chunk. Some writers leave out the pad byte."""
        due = -chunk.size % self.layout.alignment
        if not due or self.layout.alignment != 2:
            return due
        if chunk.end >= min(end, self._end):
            return 0
        if self._peek(chunk.end, 1) == b"\0" or self.stated_end == chunk.end + 1:
            return 1
        without, padded = (self._signs_of_chunk(chunk.end + pad, end) for pad in (0, 1))
        # In a stream any size may fit, so equal signs say little, and the standard is followed.
        return int(padded > without if self._source else padded >= without)

    def chunks(self, offset: int | None = None, end: int = _ENDLESS) -> Iterator[Chunk]:
        """The chunks in a row, from the first or from `offset`, whether they are whole or not.

        Nothing past a chunk's header is read until the next step, so a stream is not held up.
        """
        offset = self.first_chunk if offset is None else offset
        while offset < min(end, self._end) and (chunk := self.chunk_at(offset)):
            yield chunk
            offset = chunk.end + self.padding(chunk, end)

    def up_to_audio(self) -> dict[bytes, Chunk]:
        """By name, the audio's chunk and the chunks before it."""
        found = {}
        for chunk in itertools.islice(self.chunks(), MAX_CHUNKS):
            found[chunk.name] = chunk
            if chunk.name == self.layout.audio_chunk:
                break
        return found


def has_chunks(head: bytes) -> bool:
    """Whether a file that starts with `head` is one that `Form` walks."""
    return head[:4] in _LAYOUTS


def file_form(source: Source, start: int) -> Form:
    return Form(source.peek, start, source)


def stream_form(peek: Peek) -> Form:
    return Form(peek, 0, None)
