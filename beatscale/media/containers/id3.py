"""Where an ID3v2 tag ends. Taggers get its size wrong both ways, so the fields inside are checked.

One set of rules serves files, which are read at any offset, and streams, whose bytes are yet to
come. So the rules are generators: they yield an offset and a count, and are sent those bytes, or
None if the offset is past the end.
"""

from __future__ import annotations

import re
from collections.abc import Generator
from typing import TypeAlias, TypeVar

from ..source import Source

T = TypeVar("T")
Reading: TypeAlias = Generator[tuple[int, int], bytes | None, T]

HEADER_BYTES = 10
_HAS_FOOTER, _EXTENDED, _UNSYNCHRONISED = 0x10, 0x40, 0x80
_MAX_FIELDS = 100_000  # walked in one file; past that, declared sizes are believed
_FIELD_NAME = re.compile(rb"[A-Z][A-Z0-9]{2}[A-Z0-9 ]?")
_SIGNATURES = (b"ID3", b"RIFF", b"FORM", b"fLaC", b"OggS")  # of what follows a tag
_PADDING_STEP_BYTES = 1 << 12  # a stream waits for this many, which last a quarter of a second
_LOOK_BACK_BYTES = 16 << 20  # a stream keeps these, in case a size leads past the stream's end


def syncsafe(data: bytes) -> int:
    size = 0
    for byte in data:
        size = size << 7 | byte & 0x7F
    return size


def stated_size(head: bytes) -> int:
    has_footer = head[3] == 4 and head[5] & _HAS_FOOTER
    return HEADER_BYTES + syncsafe(head[6:10]) + HEADER_BYTES * bool(has_footer)


def _peek(offset: int, count: int) -> Reading[bytes]:
    return (yield offset, count) or b""


def _reaches(offset: int) -> Reading[bool]:
    return (yield offset, 0) is not None


def _starts_anew(offset: int) -> Reading[bool]:
    """Whether a tag, a container, an MP3 frame or an ADTS frame starts there."""
    head = yield from _peek(offset, 4)
    if len(head) == 4 and head[0] == 0xFF:
        return (head[1] & 0xE6 == 0xE2 and head[2] < 0xF0) or head[1] & 0xF6 == 0xF0
    return head.startswith(_SIGNATURES)


def _after_padding(position: int, declared: int) -> Reading[int]:
    while position < declared:
        block = yield from _peek(position, min(declared - position, _PADDING_STEP_BYTES))
        rest = block.lstrip(b"\0")
        position += len(block) - len(rest)
        if rest or not block:
            break
    return position


class Id3Rules:
    def __init__(self) -> None:
        self._fields_left = _MAX_FIELDS

    def end_in(self, source: Source, offset: int, head: bytes) -> int:
        """The offset after the tag whose header, `head`, is at `offset` in a file."""
        steps, answer = self.end(offset, head), None
        try:
            while True:
                place, count = steps.send(answer)
                answer = source.peek(place, count) if place <= source.size else None
        except StopIteration as done:
            return min(int(done.value), source.size)

    def end(self, offset: int, head: bytes) -> Reading[int]:
        version, flags = head[3], head[5]
        declared, position = offset + stated_size(head), offset + HEADER_BYTES
        if version > 2 and flags & _EXTENDED:
            size = yield from _peek(position, 4)
            position += syncsafe(size) if version == 4 else 4 + int.from_bytes(size, "big")
        if version == 4 or not flags & _UNSYNCHRONISED:
            position = yield from self._after_fields(position, version, declared)
        elif (yield from _reaches(declared)):
            return declared  # its fields' sizes count other bytes than the file's
        if position >= declared:
            yield from _reaches(position)  # so that a stream has passed all of the tag
            return position
        # Only zeros belong after the last field: audio there means that the size is too large.
        padded = yield from _after_padding(position, declared)
        if padded < declared and (yield from _starts_anew(padded)):
            return padded
        # A size past the end is wrong, or the file is cut: what follows the fields will tell.
        return declared if (yield from _reaches(declared)) else position

    def _after_fields(self, position: int, version: int, declared: int) -> Reading[int]:
        name_bytes, header_bytes = (3, 6) if version == 2 else (4, 10)
        while self._fields_left > 0:
            self._fields_left -= 1
            field = yield from _peek(position, header_bytes)
            name, size = field[:name_bytes], field[name_bytes : 2 * name_bytes]
            if len(field) < header_bytes or not _FIELD_NAME.fullmatch(name):
                break
            if field.startswith(_SIGNATURES) or (
                position >= declared and name.startswith((b"TAG", b"APET"))
            ):
                break
            is_syncsafe = version == 4 and max(size) < 0x80  # some taggers write plain sizes
            end = position + header_bytes
            end += syncsafe(size) if is_syncsafe else int.from_bytes(size, "big")
            if position < declared < end and (yield from _starts_anew(declared)):
                return declared  # it is the field's size that is wrong
            if not (yield from _reaches(end)):
                return position if (yield from _reaches(declared)) else end
            position = end
        return position


class PassingTag:
    """A tag in a stream. It is given the bytes from its header, `head`, on."""

    def __init__(self, head: bytes) -> None:
        self._held, self._start = bytearray(), 0  # the offset of the first byte that is held
        self._steps = Id3Rules().end(0, head)
        self._wanted = next(self._steps)

    def add(self, chunk: bytes | memoryview, final: bool) -> bytearray | None:
        """The bytes that follow the tag, or None until it has ended."""
        self._held += chunk
        size = self._start + len(self._held)
        while True:
            offset, count = self._wanted
            self._drop_before(min(offset, size) - _LOOK_BACK_BYTES)
            if offset + count > size and not final:
                return None
            at = offset - self._start
            answer = bytes(self._held[at : at + count]) if at >= 0 else b""
            try:
                self._wanted = self._steps.send(answer if offset <= size else None)
            except StopIteration as done:
                self._drop_before(done.value)
                return self._held

    def _drop_before(self, offset: int) -> None:
        if offset > self._start:
            del self._held[: offset - self._start]
            self._start = offset
