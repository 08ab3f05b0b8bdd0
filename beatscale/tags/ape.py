"""The texts of an APE tag, which foobar2000 and others add to MP3s. We never write to one."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from ..media.containers.tag_spans import audio_end
from ..media.source import Source
from . import id3_fields as fields
from .id3_store import leading_tags

_MARK = b"APETAGEX"
_EDGE = struct.Struct("<12xIII8x")  # a header or footer: the size less the header, items, flags
_ITEM = struct.Struct("<II")  # the size of the value, and flags; the name follows
_IS_HEADER, _NOT_TEXT = 1 << 29, 0b110
_NAME_BYTES = 256  # with the zero that ends the name
_MAX_ITEMS = 1000  # bounds the time; real tags have a few dozen
_CLOSING_BYTES = 1 << 20  # searched for the footer, behind any Lyrics3 or ID3 tag
# Most items are named as Vorbis comments are.
_FIELDS = {name: field for field, name in fields.COMMENT_NAMES.items()} | {
    "YEAR": fields.DATE,
    "TRACK": fields.TRACK,
    "DISC": fields.DISC,
    "ALBUM ARTIST": fields.ALBUM_ARTIST,
}


def _items(source: Source, edge: int) -> Iterator[tuple[str, str]]:
    """The names and texts of the tag whose header or footer is at `edge`, up to any damage."""
    data = source.peek(edge, _EDGE.size)
    if len(data) < _EDGE.size or not data.startswith(_MARK):
        return
    size, count, flags = _EDGE.unpack(data)
    position = edge + _EDGE.size - (0 if flags & _IS_HEADER else size)
    end = min(position + size, source.size)
    for _ in range(min(count, _MAX_ITEMS) if position >= 0 else 0):
        head = source.peek(position, _ITEM.size + _NAME_BYTES)
        name, zero, _ = head[_ITEM.size :].partition(b"\0")
        if not zero:
            return
        length, flags = _ITEM.unpack_from(head)
        start = position + _ITEM.size + len(name) + 1
        if (position := start + length) > end:
            return
        if not flags & _NOT_TEXT:
            values = source.peek(start, min(length, fields.MAX_TEXT_BYTES)).split(b"\0")
            yield name.decode("latin-1"), "/".join(filter(None, map(fields.plain_text, values)))


def song_texts(source: Source) -> dict[fields.Field, str]:
    """From an APE tag before the audio, and from one after it, which takes precedence."""
    first = sum(map(len, leading_tags(source)))
    closing = max(audio_end(source, first), source.size - _CLOSING_BYTES)
    footer = source.peek(closing, _CLOSING_BYTES).rfind(_MARK)
    edges = [first, closing + footer] if footer >= 0 else [first]
    named = ((name.upper(), text) for edge in edges for name, text in _items(source, edge))
    return {_FIELDS[name]: text for name, text in named if text and name in _FIELDS}


def bpm(source: Source) -> bytes:
    """Empty if there is none."""
    return song_texts(source).get(fields.BPM, "").encode()
