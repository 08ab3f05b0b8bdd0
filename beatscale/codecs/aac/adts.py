"""The AAC in an ADTS file: its length, its granules, and what was wrong with it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...errors import FormatError
from ...media.containers.tag_spans import audio_end
from ...media.decoders import lacking_ffmpeg
from ...media.pcm import Decoder
from ...media.sniff import ADTS, Media
from ...media.source import Source
from ..framed import FramedStream
from ._reader import LOW_COMPLEXITY
from .fields import BLOCK_BYTES, Block, Counts, Header, profile_name
from .stream import AacStream
from .walk import Walk

_OPENING_BYTES = 1 << 15  # some forty frames at 256 kbit/s
_LONGEST_JUNK = 1 << 20  # bytes before the first frame; a broken tag's picture is seldom larger
_MOST_EARLY_BREAKS = 2  # in a sample of a file with no signature; more show another container


class AdtsStream(AacStream, FramedStream[Header, Block]):
    """A `CodedStream` that also gives the reader's records at any depth, through `blocks`."""

    _MOST_SECONDS_PER_BYTE = 0.07  # no frame lasts longer than 0.56 s in fewer than 8 bytes
    _SAMPLE_BYTES = _OPENING_BYTES

    @property
    def format(self) -> str:
        return profile_name(self.header.object_type)

    @property
    def has_lines(self) -> bool:
        return self.header.object_type == LOW_COMPLEXITY

    def decoder(self) -> Decoder:
        try:
            from .decoder import AdtsDecoder
        except ImportError:
            raise lacking_ffmpeg(self.source.name, f"is {self.format}") from None
        return AdtsDecoder(self)

    def _count(self, start: int, end: int) -> tuple[Counts, float]:
        walk = _counted(self.source, start, end)
        return walk.counts, walk.time

    def blocks(
        self, depth: int, start: float = 0.0, stop: float = math.inf, top_hertz: int = 1
    ) -> Iterator[Block]:
        walk = Walk(self.source, self.first, self.end, BLOCK_BYTES)
        yield from self._window(walk, depth, top_hertz, start, stop)
        counts = walk.counts
        if counts.damaged_frames + counts.cut_frames >= counts.frames:
            raise FormatError(f"{self.source.name}: is {self.format}, but no frame can be read")
        self.duration = max(walk.time, 0.0)
        unsure = walk.unsure_from
        shifted = (
            f"the length of the damage at {unsure or 0:.2f} s is estimated from the bitrate; "
            "later times may be shifted"
        )
        own = [(unsure is not None, shifted)]
        self._warn(walk, counts, walk.leading_junk, walk.feed.shrank, own)


def _counted(source: Source, start: int, end: int) -> Walk:
    """A walk that has counted the frames between two offsets."""
    walk = Walk(source, start, end, min(end - start, BLOCK_BYTES))
    while walk.step():
        pass
    return walk


def find_adts(media: Media) -> AdtsStream | None:
    source, start = media.source, media.start
    end = audio_end(source, start) if media.format == ADTS else media.bare_end
    if end is None:
        return None
    walk = Walk(source, start, min(start + _LONGEST_JUNK, end), _OPENING_BYTES)
    if (header := walk.start()) is None:
        return None
    if media.format != ADTS:
        first = walk.first_position
        opening = _counted(source, first, min(first + _OPENING_BYTES, end))
        if len(opening.notes) > _MOST_EARLY_BREAKS:
            return None
    return AdtsStream(source, start, end, header)
