"""Walk the chunks of WAV, RF64, Wave64, AIFF and CAF, in a file or in a stream."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

Peek = Callable[[int, int], bytes]  # the bytes at an offset, up to a count

CHUNK_NAME = re.compile(rb"[A-Za-z0-9_(][ -~]{3}")  # AIFF has one named "(c) "
_MAX_CHUNKS = 64  # real files have a handful before their audio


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
LAYOUTS = {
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
    content: int  # offset
    size: int  # of the content, as stated


def walk_chunks(peek: Peek, offset: int, layout: Layout) -> Iterator[Chunk]:
    """The chunks from `offset` on. Nothing past a chunk's header is read until the next step."""
    for _ in range(_MAX_CHUNKS):
        head = peek(offset, layout.header_bytes)
        if len(head) < layout.header_bytes:
            return
        size = int.from_bytes(head[layout.name_bytes :], layout.order) - layout.counted_header
        size = max(size, 0)
        yield Chunk(head[:4], offset + len(head), size)
        offset += len(head) + size + -size % layout.alignment
