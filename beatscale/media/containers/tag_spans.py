"""Where tags end: ID3v1, ID3v2, APE and Lyrics3. Their content is never read."""

from __future__ import annotations

import re

from ..source import Source
from .id3 import Id3Rules, stated_size, syncsafe

_ID3V1_BYTES = 128
TAG_HEAD_BYTES = _APE_FOOTER_BYTES = 32
_APE_IS_HEADER, _APE_HAS_HEADER = 1 << 29, 1 << 31
_LYRICS3V1_BYTES = 5120
_LARGEST_APE = 1 << 26
_MAX_TRAILING_TAGS = 16


def _ape_size(block: bytes) -> tuple[int, int]:
    return int.from_bytes(block[12:16], "little"), int.from_bytes(block[20:24], "little")


def declared_size(head: bytes) -> int:
    """The bytes to skip for a tag that starts with `head`, where nothing later can be checked."""
    if head.startswith(b"ID3") and len(head) >= 10:
        return stated_size(head)
    if head.startswith(b"APETAGEX"):
        size, flags = _ape_size(head)
        return len(head) + (size if flags & _APE_IS_HEADER and size < _LARGEST_APE else 0)
    return _ID3V1_BYTES if head.startswith(b"TAG") else 1


def _trailing_tag_size(source: Source, end: int) -> int:
    tail = source.peek(max(end - 256, 0), min(end, 256))
    if tail[-_APE_FOOTER_BYTES:].startswith(b"APETAGEX"):
        size, flags = _ape_size(tail[-_APE_FOOTER_BYTES:])
        return size + (_APE_FOOTER_BYTES if flags & _APE_HAS_HEADER else 0)
    if tail[-10:-6] == b"3DI\x04":
        return syncsafe(tail[-4:]) + 20
    if tail.endswith(b"LYRICS200") and tail[-15:-9].isdigit():
        return int(tail[-15:-9]) + 15
    if tail.endswith(b"LYRICSEND"):
        lyrics = source.peek(max(end - _LYRICS3V1_BYTES, 0), min(end, _LYRICS3V1_BYTES))
        return len(lyrics) - lyrics.rfind(b"LYRICSBEGIN") if b"LYRICSBEGIN" in lyrics else 0
    # "APETAGEX" holds "TAG" too.
    is_id3v1 = tail[-_ID3V1_BYTES:].startswith(b"TAG") and tail[-131:-123] != b"APETAGEX"
    return _ID3V1_BYTES if is_id3v1 else 0


def audio_end(source: Source, start: int) -> int:
    """The offset at which the tags that close the file begin."""
    end = source.size
    for _ in range(_MAX_TRAILING_TAGS):
        size = _trailing_tag_size(source, end)
        if not 0 < size <= end - start:
            break
        end -= size
    return end


class TagSkipper:
    """Measures the tags met on the way through one file."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._id3 = Id3Rules()

    def skip(self, offset: int) -> int:
        """The offset after the tag at `offset`; `offset` itself if there is none."""
        head = self._source.peek(offset, _APE_FOOTER_BYTES)
        if head.startswith(b"ID3") and len(head) >= 10:
            return self._id3.end_in(self._source, offset, head)
        if head.startswith(b"APETAGEX"):
            size, flags = _ape_size(head)
            fits = flags & _APE_IS_HEADER and offset + len(head) + size <= self._source.size
            return offset + len(head) + (size if fits else 0)
        if head.startswith(b"LYRICSBEGIN"):
            text = self._source.peek(offset, 2 * _LYRICS3V1_BYTES)
            closing = re.search(rb"LYRICS(END|200)", text)
            return offset + (closing.end() if closing else 11)
        return offset + _ID3V1_BYTES if head.startswith(b"TAG") else offset
