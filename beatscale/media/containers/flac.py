"""Find FLAC's frames by their headers, each of which says where it belongs (RFC 9639)."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..source import Source

STREAMINFO_BYTES = 34
HEADER_BYTES = 16  # the longest that a frame's can be
_SEARCH_BYTES = 1 << 15  # read at a time: a frame or two
_SYNC = re.compile(rb"\xff(?=[\xf8\xf9][\x10-\xfe][\x00-\xae])")
_BLOCK_SIZES = (0, 192, 576, 1152, 2304, 4608, 0, 0, *(256 << k for k in range(8)))
_RATES = (0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000)
_SAMPLE_BITS = (0, 8, 12, -1, 16, 20, 24, 32)  # 0: as in STREAMINFO
_CRC8_POLYNOMIAL = 0x107
_MAX_METADATA_BLOCKS = 1000  # real files have under ten
LAST_BLOCK = 0x80  # a flag in the byte that gives a metadata block's kind


class MetadataBlock(NamedTuple):
    kind: int
    is_last: bool
    start: int  # the offset of its content, after four bytes of header
    end: int


def metadata_blocks(source: Source, start: int) -> list[MetadataBlock]:
    """Those of the stream whose signature is at `start`, as far as they are whole."""
    blocks, offset = list[MetadataBlock](), start + 4
    while len(blocks) < _MAX_METADATA_BLOCKS and not (blocks and blocks[-1].is_last):
        head = source.peek(offset, 4)
        end = offset + 4 + int.from_bytes(head[1:], "big")
        if len(head) < 4 or head[0] == 0xFF or end > source.size:
            break
        blocks.append(MetadataBlock(head[0] & ~LAST_BLOCK, head[0] >= LAST_BLOCK, offset + 4, end))
        offset = end
    return blocks


class Frame(NamedTuple):
    offset: int
    first: int  # the number of its first sample
    samples: int

    @property
    def end(self) -> int:
        return self.first + self.samples


@functools.cache
def _crc8_table() -> list[int]:
    table = list(range(256))
    for _ in range(8):
        table = [value << 1 ^ (_CRC8_POLYNOMIAL if value & 0x80 else 0) for value in table]
    return table


class StreamInfo:
    """The STREAMINFO block, and the frame headers that agree with it."""

    def __init__(self, block: bytes) -> None:
        fields = int.from_bytes(block[10:18], "big")
        self.block_size = int.from_bytes(block[2:4], "big")  # the largest, in samples
        self.rate, self.channels = fields >> 44, (fields >> 41 & 7) + 1
        self._bits = (fields >> 36 & 31) + 1
        self.total = fields & (1 << 36) - 1  # samples, or 0 if the encoder could not tell
        # With no length and no MD5 sum, this opens a file made of any of the stream's frames.
        endless = block[:10] + (fields - self.total).to_bytes(8, "big") + bytes(16)
        self.file_header = b"fLaC\x80" + STREAMINFO_BYTES.to_bytes(3, "big") + endless

    def frame(self, head: bytes, offset: int = 0) -> Frame | None:
        """The frame that starts with the bytes `head`, if one does."""
        if not _SYNC.match(head):
            return None
        head = head[:HEADER_BYTES].ljust(HEADER_BYTES, b"\0")
        size_code, rate_code, layout = head[2] >> 4, head[2] & 15, head[3] >> 4
        if (
            (layout + 1 if layout < 8 else 2) != self.channels
            or _SAMPLE_BITS[head[3] >> 1 & 7] not in (0, self._bits)
            or (rate_code < len(_RATES) and _RATES[rate_code] not in (0, self.rate))
        ):
            return None
        ones = 8 - (head[4] ^ 0xFF).bit_length()  # the number is coded as UTF-8 codes a character
        if ones in (1, 8):
            return None
        number, end = head[4] & 0x7F >> ones, 4 + max(ones, 1)
        for byte in head[5:end]:
            number = number << 6 | byte & 0x3F
        size_bytes = {6: 1, 7: 2}.get(size_code, 0)
        samples = _BLOCK_SIZES[size_code] or int.from_bytes(head[end : end + size_bytes], "big") + 1
        end += size_bytes + {12: 1, 13: 2, 14: 2}.get(rate_code, 0)
        crc, table = 0, _crc8_table()
        for byte in head[: end + 1]:
            crc = table[crc ^ byte]
        counts_samples = head[1] & 1
        first = number if counts_samples else number * self.block_size
        return None if crc else Frame(offset, first, samples)

    def has_frames_for(self, data: bytes, samples: int) -> bool:
        """A quick test that `data`, which starts with a frame, has none missing or to spare."""
        if data[1:2] == b"\xf9":  # the frames' sizes vary, so their number tells nothing
            return True
        # Their first three bytes are the same. A stream's last frame, or a mimic, may add one.
        return 0 <= data.count(data[:3]) - samples // self.block_size <= 1

    def frames(self, source: Source, start: int, end: int) -> Iterator[Frame]:
        """What looks like a frame between two offsets. Audio can mimic a header, but rarely."""
        for offset in range(start, end, _SEARCH_BYTES):
            count = min(_SEARCH_BYTES, end - offset)
            data = source.peek(offset, count + HEADER_BYTES)
            for match in _SYNC.finditer(data):
                at = match.start()
                if at < count and (frame := self.frame(data[at : at + HEADER_BYTES], offset + at)):
                    yield frame
