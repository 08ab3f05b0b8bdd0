"""Read and write Ogg's pages (RFC 3533)."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...checks import check_breaks
from ...source import Peek, Source

CONTINUED, FIRST, LAST = 1, 2, 4  # a page's flags
LARGEST_PAGE_BYTES = 27 + 255 + 255 * 255
CAPTURE = b"OggS\0"
_HEADER = struct.Struct("<5sBqIIIB")  # capture, flags, granule, serial, sequence, CRC, segments
_CRC_FIELD = slice(22, 26)
FULL_SEGMENT = 255  # bytes; any shorter segment ends its packet
MAX_SEGMENTS = 255
_READ_BYTES = 2 * LARGEST_PAGE_BYTES
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Page(NamedTuple):
    offset: int
    end: int
    flags: int
    granule: int  # Ogg's word for the count of samples up to the page's last whole packet, or -1
    serial: int  # of its stream
    sequence: int
    lacing: bytes  # the sizes of its segments
    body: bytes | None  # None if the page is cut or fails its checksum

    def packets(self) -> tuple[list[bytes], bytes | None]:
        """The packets that end on this page, and the beginning of one that does not."""
        body, found, start, end = self.body or b"", [], 0, 0
        for size in self.lacing:
            end += size
            if size < FULL_SEGMENT:
                found.append(body[start:end])
                start = end
        return found, body[start:] if start < end else None


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits of each byte mirrored, and nothing inverted."""
    blank = page[: _CRC_FIELD.start] + bytes(4) + page[_CRC_FIELD.stop :]
    crc = zlib.crc32(blank.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return crc.to_bytes(4, "big").translate(_MIRRORED)


def _parse_page(data: bytes, at: int, offset: int) -> Page:
    """The page that starts at `at` in the data, and at `offset` in its file."""
    _, flags, granule, serial, sequence, _, segments = _HEADER.unpack_from(data, at)
    lacing = data[at + _HEADER.size : at + _HEADER.size + segments]
    size = _HEADER.size + segments + sum(lacing)
    whole = data[at : at + size]
    intact = len(whole) == size and _checksum(whole) == whole[_CRC_FIELD]
    body = whole[_HEADER.size + segments :] if intact else None
    return Page(offset, offset + size, flags, granule, serial, sequence, lacing, body)


def peek_page(peek: Peek, offset: int) -> Page | None:
    """The page at `offset`, if one starts there. A stream is not asked for a byte past its end."""
    head = peek(offset, _HEADER.size)
    if len(head) < _HEADER.size or not head.startswith(CAPTURE):
        return None
    lacing = peek(offset + _HEADER.size, head[-1])
    return _parse_page(peek(offset, _HEADER.size + len(lacing) + sum(lacing)), 0, offset)


def read_pages(source: Source, offset: int) -> Iterator[Page]:
    """Every page from `offset` on, passing over whatever lies between them."""
    data, base, broken = b"", offset, 0
    while offset < source.size:
        if base + len(data) < min(offset + LARGEST_PAGE_BYTES, source.size):
            data, base = source.peek(offset, _READ_BYTES), offset
        at = offset - base
        if len(data) - at < _HEADER.size:
            return
        if not data.startswith(CAPTURE, at):
            found = data.find(CAPTURE, at)
            offset = base + (found if found >= 0 else len(data) - len(CAPTURE))
            continue
        yield (page := _parse_page(data, at, offset))
        offset = offset + len(CAPTURE) if page.body is None else page.end
        broken += page.body is None
        check_breaks(source.name, broken)


def last_page(source: Source, start: int) -> Page | None:
    """The last page, whole or not, if it is near the end."""
    for reach in (LARGEST_PAGE_BYTES // 4, LARGEST_PAGE_BYTES):  # the first is mostly enough
        offset = max(source.size - reach, start)
        if (found := source.peek(offset, reach).rfind(CAPTURE)) >= 0:
            return next(read_pages(source, offset + found), None)
    return None


def lace(packet: bytes) -> bytes:
    full, rest = divmod(len(packet), FULL_SEGMENT)
    return b"\xff" * full + bytes([rest])


def page_header(page: Page) -> bytes:
    """What precedes the page's body, with the checksum. Its offsets play no part."""
    fields = page.flags, page.granule, page.serial, page.sequence
    header = _HEADER.pack(CAPTURE, *fields, 0, len(page.lacing)) + page.lacing
    crc = _checksum(header + (page.body or b""))
    return header[: _CRC_FIELD.start] + crc + header[_CRC_FIELD.stop :]


def write_stream(groups: Iterable[tuple[list[bytes], int]]) -> Iterator[bytes]:
    """The pages of a stream. Each group of packets ends a page, with the granule given."""
    sequence, flags = 0, FIRST
    for packets, granule in groups:
        lacing, body, done = b"".join(map(lace, packets)), b"".join(packets), 0
        for first in range(0, len(lacing), MAX_SEGMENTS):
            part = lacing[first : first + MAX_SEGMENTS]
            size, stated = sum(part), granule if first + len(part) == len(lacing) else -1
            content = body[done : done + size]
            yield page_header(Page(0, 0, flags, stated, 1, sequence, part, content)) + content
            sequence, done = sequence + 1, done + size
            flags = CONTINUED if part[-1] == FULL_SEGMENT else 0


def page_groups(packets: list[bytes]) -> Iterator[list[bytes]]:
    """The packets in groups, each of which fits a page unless it is a single packet."""
    first = segments = 0
    for index, packet in enumerate(packets):
        own = len(packet) // FULL_SEGMENT + 1
        if segments + own > MAX_SEGMENTS and index > first:
            yield packets[first:index]
            first, segments = index, 0
        segments += own
    yield packets[first:]
