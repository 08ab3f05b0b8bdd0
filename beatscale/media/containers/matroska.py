"""Save what FFmpeg gives up after damage: the rest of a Matroska cluster."""

from __future__ import annotations

from typing import NamedTuple

_SIMPLE_BLOCK = 0xA3
_CLUSTER = b"\x1f\x43\xb6\x75"
_AFTER_BLOCKS = (_CLUSTER, b"\x1c\x53\xbb\x6b", b"\xa0")  # or the cues, or a block with padding
_FEWEST_BLOCKS = 3  # in a row, which junk does not make by chance
_UNLACED_FLAGS = (b"\x80", b"\0")  # one packet to a block, with or without the keyframe's mark
BLOCK_HEAD_BYTES = 4  # the track, the timestamp and the flags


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
