"""MPEG audio as PCM.

A caller that names the highest frequency it hears gets Layer III from our own synthesis. The rest
goes through libsndfile: the beats of `phase-slope` depend on the last bit of its samples.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Protocol

from ...media.pcm import PcmBlock
from ...media.source import Source
from . import fields
from .fields import Header
from .synthesis import SUBBAND_LINES, Synthesiser, reduce_aliases
from .walk import Block

_LINE_BYTES = 8  # in a record: a float for each channel


class Frames(Protocol):
    """The part of `stream.Stream` that decoding needs."""

    source: Source
    header: Header
    duration: float
    warnings: list[str]

    def estimated_duration(self) -> float: ...

    def blocks(self, depth: int, start: float, stop: float, limit: int) -> Iterator[Block]: ...


def _lines_for(top_hertz: float, header: Header) -> int:
    """Half of a granule's lines, if they reach that high; otherwise all."""
    return fields.LINES // 2 if 4 * top_hertz <= header.sample_rate else fields.LINES


def _synthesise(blocks: Iterator[Block]) -> Iterator[PcmBlock]:
    """Of Layer III at one sample rate, and with one number of lines."""
    synthesiser = None
    for block in blocks:
        lines, channels = _lines_in(block), block.header.channels
        synthesiser = synthesiser or Synthesiser(lines // SUBBAND_LINES)
        records = block.data.view(fields.granule_record(lines))
        info = records["info"][:, :channels]
        subbands = reduce_aliases(
            records["lines"][:, :channels], info["block_type"], info["mixed_block_flag"]
        )
        rate = block.header.sample_rate * lines // fields.LINES
        yield PcmBlock(synthesiser.push(subbands), rate, block.start)


def _lines_in(block: Block) -> int:
    return (len(block.data) // block.granules - fields.GRANULE_INFO_BYTES) // _LINE_BYTES


def _stretch(block: Block) -> tuple[int, int, int]:
    """What the blocks that go through one filterbank share. Ours may change its channels."""
    layer, rate, channels = block.header.format
    return layer, rate, _lines_in(block) if layer == 3 else channels


class MpegDecoder:
    def __init__(self, stream: Frames) -> None:
        self._stream = stream
        self.duration = 0.0
        self.warnings: list[str] = []

    def estimated_duration(self) -> float:
        return self._stream.estimated_duration()

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        if top_hertz == math.inf:
            repacked = self._stream.blocks(fields.REPACKED, start, stop, fields.LINES)
            yield from self._through_libsndfile(repacked)
        else:
            read = self._read(start, stop, top_hertz)
            for (layer, *_), blocks in itertools.groupby(read, _stretch):
                yield from (_synthesise if layer == 3 else self._through_libsndfile)(blocks)
        self.duration = self._stream.duration
        self.warnings += self._stream.warnings

    def _through_libsndfile(self, blocks: Iterator[Block]) -> Iterator[PcmBlock]:
        from .repacked import decode

        return decode(blocks, self._stream.source.name, self.warnings)

    def _read(self, start: float, stop: float, top_hertz: float) -> Iterator[Block]:
        lines = _lines_for(top_hertz, self._stream.header)
        for block in self._stream.blocks(fields.MDCT, start, stop, lines):
            if block.header.layer == 3 and _lines_for(top_hertz, block.header) > lines:
                # The sample rate has dropped, so the rest is read again with all its lines.
                rest = self._stream.blocks(fields.MDCT, max(start, block.start), stop, fields.LINES)
                yield from (later for later in rest if later.start >= block.start)
                return
            yield block
