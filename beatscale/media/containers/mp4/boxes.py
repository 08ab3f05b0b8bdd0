"""Find boxes and read their fields. A box that is missing or too short reads as zeros."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....errors import LimitError
from ...source import Source

HEAD_BYTES = 8  # the size and the name; a size of 64 bits takes as many again
VERSION_BYTES = 4  # the version and the flags, with which most boxes' content starts


class Box(NamedTuple):
    name: bytes
    head: int  # the offset of its size
    start: int  # of its content
    end: int


MISSING = Box(b"", 0, 0, 0)


def check_boxes(name: str, count: int, limit: int) -> None:
    if count > limit:
        raise LimitError(f"{name}: more than the limit of {limit:,} MP4 boxes")


class Boxes:
    """One pass over a source's boxes, which may look at no more than `limit` of them.

    Nothing here calls itself, so the depth is that of the path which the caller asks for.
    """

    def __init__(self, source: Source, limit: int) -> None:
        self.source, self._limit, self._seen = source, limit, 0

    def at(self, offset: int, end: int) -> Box | None:
        """The box at `offset`, with the size that it states. `end` is its parent's."""
        self._seen += 1
        check_boxes(self.source.name, self._seen, self._limit)
        head = self.source.peek(offset, min(2 * HEAD_BYTES, end - offset))
        size, start = int.from_bytes(head[:4], "big") or end - offset, offset + HEAD_BYTES
        if size == 1:
            size, start = int.from_bytes(head[HEAD_BYTES:], "big"), start + HEAD_BYTES
        if len(head) < start - offset or size < start - offset:
            return None
        return Box(head[4:HEAD_BYTES], offset, start, offset + size)

    def children(self, parent: Box) -> Iterator[Box]:
        """One that states more bytes than its parent has left is cut to fit."""
        offset = parent.start
        while offset < parent.end and (box := self.at(offset, parent.end)):
            yield box if box.end <= parent.end else box._replace(end=parent.end)
            offset = box.end

    def named(self, parent: Box) -> dict[bytes, Box]:
        """The first child of each name."""
        return {box.name: box for box in reversed(list(self.children(parent)))}

    def find(self, box: Box, *path: bytes) -> Box:
        for name in path:
            box = next((child for child in self.children(box) if child.name == name), MISSING)
        return box

    def content(self, box: Box, most: int) -> bytes:
        return self.source.peek(box.start, min(most, box.end - box.start))

    def fields(self, box: Box, layout: str, wide: str | None = None) -> tuple[Any, ...]:
        """The fields after the version and flags, by a `struct` layout; `wide` is version 1's."""
        size = VERSION_BYTES + struct.calcsize(f">{wide or layout}")
        data = self.content(box, size).ljust(size, b"\0")
        return struct.unpack_from(f">{wide if wide and data[0] else layout}", data, VERSION_BYTES)

    def flags(self, box: Box) -> int:
        return int.from_bytes(self.content(box, VERSION_BYTES)[1:], "big")

    def table(self, box: Box, skip: int, count: int, kind: str, columns: int = 1) -> NDArray[Any]:
        """[row, column] of integers from `skip` bytes into the box: at most `count` rows."""
        row, start = np.dtype(kind).itemsize * columns, box.start + skip
        data = self.source.read(start, min(count * row, box.end - start))
        values = np.frombuffer(data, kind, len(data) // row * columns)
        return values.astype(np.int64).reshape(-1, columns)
