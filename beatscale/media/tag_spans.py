"""Where tags end: ID3v1, ID3v2, APE and Lyrics3. Their content is never read."""

from __future__ import annotations

import re

from .source import Source

_ID3V1_BYTES = 128
TAG_HEAD_BYTES = _APE_FOOTER_BYTES = 32
_APE_IS_HEADER, _APE_HAS_HEADER = 1 << 29, 1 << 31
_ID3_HAS_FOOTER, _ID3_EXTENDED, _ID3_UNSYNCHRONISED = 0x10, 0x40, 0x80
_LYRICS3V1_BYTES = 5120
_LARGEST_APE = 1 << 26
_MAX_TRAILING_TAGS = 16
_MAX_FIELDS = 100_000  # walked in one file; past that, declared sizes are believed
_FIELD_NAME = re.compile(rb"[A-Z][A-Z0-9]{2}[A-Z0-9 ]?")


def _syncsafe(data: bytes) -> int:
    size = 0
    for byte in data:
        size = size << 7 | byte & 0x7F
    return size


def _ape_size(block: bytes) -> tuple[int, int]:
    return int.from_bytes(block[12:16], "little"), int.from_bytes(block[20:24], "little")


def _id3v2_size(head: bytes) -> int:
    return 10 + _syncsafe(head[6:10]) + 10 * bool(head[3] == 4 and head[5] & _ID3_HAS_FOOTER)


def declared_size(head: bytes) -> int:
    """The bytes to skip for a tag that starts with `head`, where nothing later can be checked."""
    if head.startswith(b"ID3") and len(head) >= 10:
        return _id3v2_size(head)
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
        return _syncsafe(tail[-4:]) + 20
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
        self._fields_left = _MAX_FIELDS

    def skip(self, offset: int) -> int:
        """The offset after the tag at `offset`; `offset` itself if there is none."""
        head = self._source.peek(offset, _APE_FOOTER_BYTES)
        if head.startswith(b"ID3") and len(head) >= 10:
            return self._id3v2_end(offset, head)
        if head.startswith(b"APETAGEX"):
            size, flags = _ape_size(head)
            fits = flags & _APE_IS_HEADER and offset + len(head) + size <= self._source.size
            return offset + len(head) + (size if fits else 0)
        if head.startswith(b"LYRICSBEGIN"):
            text = self._source.peek(offset, 2 * _LYRICS3V1_BYTES)
            closing = re.search(rb"LYRICS(END|200)", text)
            return offset + (closing.end() if closing else 11)
        return offset + _ID3V1_BYTES if head.startswith(b"TAG") else offset

    def _id3v2_end(self, offset: int, head: bytes) -> int:
        """Taggers get the size wrong both ways, so it is checked against the fields inside."""
        version, flags = head[3], head[5]
        declared = offset + _id3v2_size(head)
        position = offset + 10
        if version > 2 and flags & _ID3_EXTENDED:
            size = self._source.peek(position, 4)
            position += _syncsafe(size) if version == 4 else 4 + int.from_bytes(size, "big")
        if version == 4 or not flags & _ID3_UNSYNCHRONISED:
            position = self._after_fields(position, version, declared)
        elif declared <= self._source.size:
            return declared  # its fields' sizes count other bytes than the file's
        if position > declared:
            return position
        if declared > self._source.size:
            # Either the size is wrong or the file is cut: what follows the fields will tell.
            return position
        return self._audio_in_padding(position, declared)

    def _after_fields(self, position: int, version: int, declared: int) -> int:
        name_bytes, header_bytes = (3, 6) if version == 2 else (4, 10)
        while self._fields_left > 0:
            self._fields_left -= 1
            field = self._source.peek(position, header_bytes)
            name, size = field[:name_bytes], field[name_bytes : 2 * name_bytes]
            if len(field) < header_bytes or not _FIELD_NAME.fullmatch(name):
                break
            if position >= declared and name.startswith(
                (b"ID3", b"TAG", b"APET", b"RIFF", b"FORM")
            ):
                break
            syncsafe = version == 4 and max(size) < 0x80  # some taggers write plain sizes
            end = position + header_bytes
            end += _syncsafe(size) if syncsafe else int.from_bytes(size, "big")
            if end > declared and position < declared and self._starts_anew(declared):
                return declared  # it is the field's size that is wrong
            if end > self._source.size:
                return self._source.size if declared > self._source.size else position
            position = end
        return position

    def _starts_anew(self, offset: int) -> bool:
        head = self._source.peek(offset, 4)
        return head.startswith(b"ID3") or _looks_like_frame(head)

    def _audio_in_padding(self, position: int, declared: int) -> int:
        """Only zeros belong after the last field: a frame there means the size is too large."""
        while position < declared and (block := self._source.peek(position, 1 << 14)):
            rest = block.lstrip(b"\0")
            position += len(block) - len(rest)
            if rest:
                break
        return position if position < declared and self._starts_anew(position) else declared


def _looks_like_frame(head: bytes) -> bool:
    return len(head) == 4 and head[0] == 0xFF and head[1] & 0xE6 == 0xE2 and head[2] < 0xF0
