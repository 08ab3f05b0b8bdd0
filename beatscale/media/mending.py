"""Save what FFmpeg gives up after damage: the rest of a Matroska cluster, or of an MP4 file."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..core import limits
from .source import Source

_SIMPLE_BLOCK = 0xA3
_CLUSTER = b"\x1f\x43\xb6\x75"
_AFTER_BLOCKS = (_CLUSTER, b"\x1c\x53\xbb\x6b", b"\xa0")  # or the cues, or a block with padding
_FEWEST_BLOCKS = 3  # in a row, which junk does not make by chance
_UNLACED_FLAGS = (b"\x80", b"\0")  # one packet to a block, with or without the keyframe's mark
BLOCK_HEAD_BYTES = 4  # the track, the timestamp and the flags

_BOX_HEAD_BYTES = 8
_FRAGMENTS_MARK_BYTES = 1 << 16  # an MP4 file in fragments says so this early
_SEARCH_BYTES = 1 << 18
_MAX_BOXES = 1 << 20  # a day in fragments of a sixth of a second
_BOX_NAME = re.compile(rb"[a-z][a-z0-9 ]{3}")
_FRAGMENT = re.compile(rb"moof\0\0\0\x10mfhd")


class Block(NamedTuple):
    ticks: int  # since the start of its cluster
    packet: bytes


def block_ticks(head: bytes) -> int:
    return int.from_bytes(head[1:3], "big", signed=True)


def _block_at(data: bytes, offset: int, track: int) -> tuple[Block, int] | None:
    """The SimpleBlock at `offset`, and where it ends."""
    if offset + 2 > len(data) or data[offset] != _SIMPLE_BLOCK:
        return None
    width = 9 - data[offset + 1].bit_length()  # of the size; its first set bit only marks that
    start = offset + 1 + width
    end = start + (int.from_bytes(data[offset + 1 : start], "big") & (1 << 7 * width) - 1)
    head = data[start : start + BLOCK_HEAD_BYTES]
    whole = start + BLOCK_HEAD_BYTES < end <= len(data)
    if not whole or head[0] != track or head[3:] not in _UNLACED_FLAGS:
        return None
    return Block(block_ticks(head), data[start + BLOCK_HEAD_BYTES : end]), end


def blocks_after_damage(data: bytes, track: int) -> list[Block]:
    """The unbroken row of a track's blocks that ends a cluster, in bytes that FFmpeg passed over.

    `track` is the first byte of each of its blocks.
    """
    offset = 0
    while (offset := data.find(_SIMPLE_BLOCK, offset)) >= 0:
        blocks, end = [], offset
        while found := _block_at(data, end, track):
            block, end = found
            blocks.append(block)
        if len(blocks) < _FEWEST_BLOCKS:
            offset += 1
        elif end == len(data) or data.startswith(_AFTER_BLOCKS, end):
            return blocks
        else:
            offset = end
    return []


def is_in_fragments(source: Source, start: int) -> bool:
    return b"mvex" in source.peek(start, _FRAGMENTS_MARK_BYTES)


def _next_fragment(source: Source, offset: int) -> int | None:
    for first in range(offset + 4, source.size, _SEARCH_BYTES):
        if found := _FRAGMENT.search(source.peek(first, _SEARCH_BYTES + 2 * _BOX_HEAD_BYTES)):
            return first + found.start() - 4
    return None


def skip_broken_fragments(source: Source, start: int) -> dict[int, bytes]:
    """Patches that turn each broken fragment of an MP4 file into a `free` box, by offset."""
    patches: dict[int, bytes] = {}
    offset, fragment, wants_data = start, None, False
    for _ in range(_MAX_BOXES):
        head = source.peek(offset, 2 * _BOX_HEAD_BYTES)
        size, name = int.from_bytes(head[:4], "big"), head[4:8]
        size = int.from_bytes(head[8:], "big") if size == 1 else size
        if len(head) < 2 * _BOX_HEAD_BYTES or len(patches) >= limits.MAX_BREAKS:
            break
        if _BOX_NAME.fullmatch(name) and _BOX_HEAD_BYTES <= size <= source.size - offset:
            fragment, wants_data = offset if name == b"moof" else fragment, name == b"moof"
            offset += size
            continue
        # A fragment's index is of no use without the box of data that should follow it.
        broken = fragment if wants_data and fragment is not None else offset
        following = _next_fragment(source, broken + _BOX_HEAD_BYTES)
        if following is None or following - broken >= 1 << 32:
            break
        patches[broken] = (following - broken).to_bytes(4, "big") + b"free"
        offset, wants_data = following, False
    return patches
