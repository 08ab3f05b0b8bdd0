"""An ID3v2.2, 2.3 or 2.4 tag, cut into frames that keep the very bytes that they were stored as.

Nothing is repaired or brought up to date, so frames need not be understood to be kept.
"""

from __future__ import annotations

import re
import zlib
from dataclasses import dataclass, replace
from typing import NamedTuple

from .container import TagError

HEADER_BYTES = 10  # of the tag, and of its footer too
_UNSYNCHRONISED, _EXTENDED, _HAS_FOOTER = 0x80, 0x40, 0x10
_KNOWN_FLAGS = {2: 0x80, 3: 0xE0, 4: 0xF0}  # by version; 2.2's compression was never defined
_NEW_VERSION = 3  # the one that most players read
_NEW_PADDING_BYTES = 1024  # lets other taggers make small changes without moving the audio
_MAX_FRAMES = 100_000  # bounds the time; an audiobook's chapters come to hundreds
_MAX_BODY_BYTES = (1 << 28) - 1  # what a syncsafe size can state
_MAX_V22_FRAME_BYTES = (1 << 24) - 1
# Wider than the standard, since taggers pad short names with spaces or zeros, or use lower case.
_NAME = re.compile(rb"[!-~][ -~][\0 -~]+")

# In an extended header.
_V23_HAS_CRC, _V23_CRC_OFFSET = 0x80, 10
_V24_IS_UPDATE, _V24_HAS_CRC, _V24_IS_RESTRICTED = 0x40, 0x20, 0x10
_V24_RESTRICTIONS = ((128, 1 << 20), (64, 128 << 10), (32, 40 << 10), (32, 4 << 10))  # frames, size


class _FrameFlags(NamedTuple):
    grouped: int = 0
    compressed: int = 0
    encrypted: int = 0
    unsynchronised: int = 0
    has_length: int = 0  # four bytes before the content state its length


_FRAME_FLAGS = {
    2: _FrameFlags(),
    3: _FrameFlags(grouped=0x20, compressed=0x80, encrypted=0x40, has_length=0x80),
    4: _FrameFlags(grouped=0x40, compressed=8, encrypted=4, unsynchronised=2, has_length=1),
}


class Frame(NamedTuple):
    name: bytes  # without any padding
    stored: bytes  # header and all


def _from_syncsafe(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))


def _to_syncsafe(number: int, width: int = 4) -> bytes:
    return bytes(number >> 7 * place & 0x7F for place in reversed(range(width)))


def _unsynchronise(data: bytes) -> bytes:
    return re.sub(rb"\xff(?=[\0\xe0-\xff])", b"\xff\0", data)


def _resynchronise(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")


@dataclass(frozen=True)
class Tag:
    """The defaults are an empty tag, for a file that has none."""

    head: bytes = b"ID3" + bytes([_NEW_VERSION, 0, 0])  # the header, less the size
    extended: bytes = b""  # the extended header, as stored
    frames: tuple[Frame, ...] = ()
    tail: bytes = bytes(_NEW_PADDING_BYTES)  # after the last frame: padding, and whatever is in it
    plain_sizes: bool = False  # iTunes wrote 2.4 with the frame sizes of 2.3
    stuffed: bool = False  # unsynchronised as a whole, so that sizes leave out the added zeros

    @property
    def version(self) -> int:
        return self.head[3]

    @property
    def is_tidy(self) -> bool:
        """Whether nothing but zeros follows the last frame."""
        return not self.tail.strip(b"\0")

    def content(self, frame: Frame, limit: int) -> bytes | None:
        """The first `limit` bytes of what a frame says; None if it is encrypted or damaged."""
        data, meaning = self._plain(frame.stored), _FRAME_FLAGS[self.version]
        flags, data = (0, data[6:]) if self.version == 2 else (data[9], data[10:])
        if flags & meaning.encrypted:
            return None
        if flags & meaning.unsynchronised or self._unsynchronises_each_frame:
            data = _resynchronise(data)
        data = data[bool(flags & meaning.grouped) + 4 * bool(flags & meaning.has_length) :]
        if not flags & meaning.compressed:
            return data[:limit]
        try:
            return zlib.decompressobj().decompress(data, limit)
        except zlib.error:
            return None

    def new_frame(self, name: bytes, content: bytes) -> Frame:
        """A frame that is written the way this tag's others are."""
        if len(content) > (_MAX_V22_FRAME_BYTES if self.version == 2 else _MAX_BODY_BYTES):
            raise TagError(f"the beats are too many for an ID3v2.{self.version} tag")
        flags = b"" if self.version == 2 else b"\0\0"
        if self._unsynchronises_each_frame:
            content, flags = _unsynchronise(content), bytes([0, _FRAME_FLAGS[4].unsynchronised])
        syncsafe = self.version == 4 and not self.plain_sizes
        size = _to_syncsafe(len(content)) if syncsafe else len(content).to_bytes(len(name), "big")
        return Frame(name, self._stored(name + size + flags + content))

    def with_frames(self, frames: list[Frame]) -> Tag:
        """The same tag around other frames, with any CRC brought up to date."""
        changed = replace(self, frames=tuple(frames))
        if self.extended != self._extended_with_crc():
            raise TagError("its ID3 tag does not match its own CRC; repair that first")
        changed._check_restrictions()
        return replace(changed, extended=changed._extended_with_crc())

    def render(self) -> bytes:
        body = b"".join([self.extended, *(frame.stored for frame in self.frames), self.tail])
        if len(body) > _MAX_BODY_BYTES:
            raise TagError("its ID3 tag would grow past the format's limit of 256 MiB")
        header = self.head + _to_syncsafe(len(body))
        return header + body + (b"3DI" + header[3:] if self.head[5] & _HAS_FOOTER else b"")

    @property
    def _unsynchronises_each_frame(self) -> bool:
        return self.version == 4 and bool(self.head[5] & _UNSYNCHRONISED)

    def _plain(self, stored: bytes) -> bytes:
        return _resynchronise(stored) if self.stuffed else stored

    def _stored(self, plain: bytes) -> bytes:
        return _unsynchronise(plain) if self.stuffed else plain

    def _v24_field(self, flag: int, width: int) -> slice | None:
        """Where a flag's data is in the extended header. A length byte precedes each flag's."""
        if self.version != 4 or len(self.extended) < 6 or not self.extended[5] & flag:
            return None
        earlier = ((_V24_IS_UPDATE, 1), (_V24_HAS_CRC, 6))
        start = 7 + sum(size for bit, size in earlier if bit > flag and self.extended[5] & bit)
        if start + width > len(self.extended):
            raise TagError("its ID3 tag has a damaged extended header")
        return slice(start, start + width)

    def _extended_with_crc(self) -> bytes:
        extended = bytearray(self._plain(self.extended))
        frames = b"".join(frame.stored for frame in self.frames) if extended else b""
        if field := self._v24_field(_V24_HAS_CRC, 5):
            extended[field] = _to_syncsafe(zlib.crc32(frames + self.tail), 5)
        elif self.version == 3 and len(extended) > 4 and extended[4] & _V23_HAS_CRC:
            crc = zlib.crc32(self._plain(frames)).to_bytes(4, "big")
            extended[_V23_CRC_OFFSET : _V23_CRC_OFFSET + 4] = crc
        unchanged = extended == self._plain(self.extended)
        return self.extended if unchanged else self._stored(bytes(extended))

    def _check_restrictions(self) -> None:
        if field := self._v24_field(_V24_IS_RESTRICTED, 1):
            frames, size = _V24_RESTRICTIONS[self.extended[field.start] >> 6]
            if len(self.frames) > frames or len(self.render()) > size:
                limit = f"{frames} frames and {size >> 10} KiB"
                raise TagError(f"its ID3 tag restricts itself to {limit}, which leaves no room")


def _skip(body: bytes, start: int, count: int, stuffed: bool) -> int:
    """The offset `count` bytes on. The zeros that unsynchronisation has added do not count."""
    while count:
        end = start + count
        start, count = end, body.count(b"\xff\0", start, end + 1) if stuffed else 0
    return start


def _cut(shape: Tag, body: bytes) -> Tag:
    """Cut a body into frames, as far as it goes by the conventions of `shape`."""
    version, position = shape.version, 0
    # Some taggers set the flag, and start with a frame all the same.
    if shape.head[5] & _EXTENDED and not _NAME.fullmatch(body[:4]):
        size = _from_syncsafe(body[:4]) if version == 4 else 4 + int.from_bytes(body[:4], "big")
        position = _skip(body, 0, size, shape.stuffed)
        if not 4 <= position <= len(body):
            raise TagError("its ID3 tag has a damaged extended header")
    extended = body[:position]
    width, header_bytes = (3, 6) if version == 2 else (4, 10)
    syncsafe = version == 4 and not shape.plain_sizes
    frames: list[Frame] = []
    while (start := _skip(body, position, header_bytes, shape.stuffed)) <= len(body):
        header = shape._plain(body[position:start])
        name, stated = header[:width], header[width : 2 * width]
        if not _NAME.fullmatch(name) or (syncsafe and max(stated) > 0x7F):
            break
        size = _from_syncsafe(stated) if syncsafe else int.from_bytes(stated, "big")
        if (end := _skip(body, start, size, shape.stuffed)) > len(body):
            break
        if len(frames) == _MAX_FRAMES:
            raise TagError(f"its ID3 tag has more than the limit of {_MAX_FRAMES:,} frames")
        frames.append(Frame(name.rstrip(b" \0"), body[position:end]))
        position = end
    return replace(shape, extended=extended, frames=tuple(frames), tail=body[position:])


def parse(data: bytes) -> Tag:
    """A whole tag, from its header to the end that this states."""
    if len(data) < HEADER_BYTES:
        raise TagError("its ID3 tag is cut short")
    head, version, flags, stated = data[:6], data[3], data[5], data[6:HEADER_BYTES]
    if version not in _KNOWN_FLAGS:
        raise TagError(f"its ID3 tag is of the unknown version 2.{version}")
    if flags & ~_KNOWN_FLAGS[version]:
        raise TagError(f"its ID3v2.{version} tag is compressed or has unknown flags ({flags:#04x})")
    end = HEADER_BYTES + _from_syncsafe(stated)
    footer = b"3DI" + data[3:HEADER_BYTES] if flags & _HAS_FOOTER else b""
    if max(stated) > 0x7F or end > len(data) or data[end:] != footer:
        raise TagError("its ID3 tag states a wrong size; repair that first")
    body, stuffed = data[HEADER_BYTES:end], version < 4 and bool(flags & _UNSYNCHRONISED)
    standard = _cut(Tag(head, stuffed=stuffed), body)
    if standard.is_tidy or not (stuffed or version == 4):
        return standard
    # Taggers bend the sizes in two ways: plain ones in 2.4, and ones that count the added zeros.
    bent = _cut(Tag(head, plain_sizes=version == 4), body)
    if len(bent.frames) != len(standard.frames):
        return max(standard, bent, key=lambda tag: len(tag.frames))
    return bent if bent.is_tidy and not standard.tail.startswith(bytes(HEADER_BYTES)) else standard
