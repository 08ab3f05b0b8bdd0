"""What is stored in a file of any format: the result's JSON, with a few more keys.

Version 1 is the result alone. Version 2 only adds keys, which readers of version 1 ignore.
"""

from __future__ import annotations

import json
import zlib
from typing import NamedTuple

from ..media.source import Source
from ..result import Result

TAG_VERSION = 2
# These two are part of the format: other values would make every stored stamp stale.
_STAMP_BLOCKS = 64  # one for every four seconds of a song
_STAMP_BLOCK_BYTES = 2048  # a few coded frames


class Payload(NamedTuple):
    result: Result
    audio: str | None  # the stamp of the audio that the result describes; version 1 has none
    own_bpm: str | None  # the text of the BPM field, if it was we who wrote it


def stamp(source: Source, start: int, end: int) -> str:
    """The length of a span, and a checksum of blocks from its first byte to its last."""
    size, checksum = end - start, 0
    last_block = max(size - _STAMP_BLOCK_BYTES, 0)
    for number in range(_STAMP_BLOCKS):
        offset = start + last_block * number // (_STAMP_BLOCKS - 1)
        checksum = zlib.crc32(source.read(offset, min(size, _STAMP_BLOCK_BYTES)), checksum)
    return f"{size}:{checksum:08x}"


def encode(payload: Payload) -> bytes:
    more = {"tag_version": TAG_VERSION, "audio": payload.audio, "own_bpm": payload.own_bpm}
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
    return Payload(Result.from_dict(fields), fields.get("audio"), fields.get("own_bpm"))
