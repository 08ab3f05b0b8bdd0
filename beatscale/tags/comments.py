"""Vorbis comments, the tags of FLAC, Vorbis and Opus (RFC 9639, 8.6; RFC 7845, 5.2)."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from . import serato
from .container import Changes, Key, TagError

_NAMES = {Key.BPM: b"BPM", Key.GRID: serato.FLAC_FIELD.encode(), Key.RESULT: b"BEATSCALE"}
# Mixxx falls back on this field for a BPM. Other programs put words in it, such as "Fast".
_OLD_BPM = re.compile(rb"TEMPO=(\s*\d[\d.,]*\s*)", re.IGNORECASE)
_LENGTH_BYTES = 4
_MAX_FIELDS = 100_000  # bounds the time; an audiobook's chapters come to hundreds


def _counted(data: bytes) -> bytes:
    return len(data).to_bytes(_LENGTH_BYTES, "little") + data


def _is_for(field: bytes, key: Key) -> bool:
    return field[: len(_NAMES[key]) + 1].upper() == _NAMES[key] + b"="


class Comments(NamedTuple):
    """As they were stored: no field need be valid to be kept."""

    vendor: bytes = b""
    fields: tuple[bytes, ...] = ()  # each is NAME=value
    tail: bytes = b""  # Vorbis's framing bit, padding, or an Opus file's binary data

    def values(self, key: Key) -> Iterator[bytes]:
        for field in self.fields:
            if _is_for(field, key):
                text = field.partition(b"=")[2]
                yield serato.from_text(text.decode("latin-1")) if key is Key.GRID else text
        if key is Key.BPM:
            yield from (found[1] for found in map(_OLD_BPM.fullmatch, self.fields) if found)

    def others(self, keys: Collection[Key]) -> list[bytes]:
        return [field for field in self.fields if not any(_is_for(field, key) for key in keys)]

    def foreign(self, changed: Collection[Key]) -> list[bytes]:
        return [self.vendor, *self.others(changed), self.tail]

    def render(self, changes: Changes) -> bytes:
        fields = self.others(changes)
        for key, value in changes.items():
            if value:
                text = serato.to_text(value).encode() if key is Key.GRID else value
                # A player may stop reading at a large picture, so the BPM comes before any.
                fields.insert(0 if key is Key.BPM else len(fields), _NAMES[key] + b"=" + text)
        count = len(fields).to_bytes(_LENGTH_BYTES, "little")
        return b"".join([_counted(self.vendor), count, *map(_counted, fields), self.tail])


def parse_comments(data: bytes) -> Comments:
    position = 0

    def take(count: int) -> bytes:
        nonlocal position
        position += count
        if position > len(data):
            raise TagError("its Vorbis comments state a wrong size; repair that first")
        return data[position - count : position]

    def number() -> int:
        return int.from_bytes(take(_LENGTH_BYTES), "little")

    vendor, count = take(number()), number()
    fields = tuple(take(number()) for _ in range(min(count, _MAX_FIELDS)))
    if count > _MAX_FIELDS:
        raise TagError(f"it has more than the limit of {_MAX_FIELDS:,} Vorbis comments")
    return Comments(vendor, fields, data[position:])
