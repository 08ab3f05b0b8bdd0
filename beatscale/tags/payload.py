"""What is stored in a file of any format: the result's JSON, with a few more keys.

Version 1 is the result alone. Version 2 only adds keys, which readers of version 1 ignore.
"""

from __future__ import annotations

import json
import zlib
from typing import Any, NamedTuple

from ..media.source import Source
from ..result import Result

TAG_VERSION = 2
# These two are part of the format: other values would make every stored stamp stale.
STAMP_BLOCKS = 64  # one for every four seconds of a song
STAMP_BLOCK_BYTES = 2048  # a few coded frames


class Payload(NamedTuple):
    result: Result
    audio: str | None  # the stamps of the audio that it describes, with spaces; not in version 1
    own_bpm: str | None  # the text of the BPM field, if it was we who wrote it
    options: dict[str, Any]  # of `detect`, that the command was given to shape the result


def stamp_offsets(start: int, size: int) -> list[int]:
    """Where the blocks start that stand for a span, from its first byte to its last."""
    last_block = max(size - STAMP_BLOCK_BYTES, 0)
    return [start + last_block * number // (STAMP_BLOCKS - 1) for number in range(STAMP_BLOCKS)]


def stamp(source: Source, start: int, end: int) -> str:
    """The length of a span, and a checksum of those blocks."""
    size, checksum = end - start, 0
    for offset in stamp_offsets(start, size):
        checksum = zlib.crc32(source.read(offset, min(size, STAMP_BLOCK_BYTES)), checksum)
    return f"{size}:{checksum:08x}"


def encode(payload: Payload) -> bytes:
    more: dict[str, Any] = {"tag_version": TAG_VERSION, "audio": payload.audio}
    more |= {"own_bpm": payload.own_bpm} | ({"options": payload.options} if payload.options else {})
    return json.dumps(payload.result.to_dict() | more, separators=(",", ":")).encode()


def decode(data: bytes) -> Payload:
    """Raises ValueError with the cause."""
    try:
        fields = json.loads(data)
    except RecursionError:
        raise ValueError("its JSON is nested too deeply") from None
    version = fields.get("tag_version", 1) if isinstance(fields, dict) else 1
    if version not in range(1, TAG_VERSION + 1):
        raise ValueError(f"tag version {version!a} needs a newer beatscale")
    result, audio, options = (
        Result.from_dict(fields),
        fields.get("audio"),
        fields.get("options", {}),
    )
    if not isinstance(audio, str | None) or not isinstance(options, dict):
        raise ValueError("its audio or its options are of the wrong type")
    return Payload(result, audio, fields.get("own_bpm"), options)
