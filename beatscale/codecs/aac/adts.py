"""The AAC in an ADTS file: its length, its granules, and what was wrong with it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...core import limits
from ...errors import FormatError
from ...media.checks import check_duration
from ...media.containers.tag_spans import audio_end
from ...media.decoders import has_ffmpeg, lacking_ffmpeg
from ...media.pcm import Decoder
from ...media.sniff import ADTS, Media
from ...media.source import Source
from ..granules import LineEnergies, LowBands
from ..walk import frames_ahead
from ._reader import ENERGIES, FRAMES, LOW_BANDS, LOW_COMPLEXITY
from .fields import BLOCK_BYTES, Block, Header, line_energies, low_bands, profile_name
from .walk import Walk

_SAMPLE_BYTES = 1 << 15  # some forty frames at 256 kbit/s, from which the frame rate is estimated
_SAMPLED_PLACES = (0.1, 0.5, 0.8)  # shares of the file, clear of its quiet ends
_MOST_SECONDS_PER_BYTE = 0.07  # no frame lasts longer than 0.56 s in fewer than 8 bytes
_LONGEST_JUNK = 1 << 20  # bytes before the first frame; a broken tag's picture is seldom larger
_MOST_EARLY_BREAKS = 2  # in a sample of a file with no signature; more show another container


class AdtsStream:
    """A `CodedStream` that also gives the reader's records at any depth, through `blocks`."""

    def __init__(self, source: Source, start: int, end: int, header: Header) -> None:
        self.source, self.header = source, header
        self._start, self._end = start, end
        self.duration = 0.0
        self.warnings: list[str] = []

    @property
    def format(self) -> str:
        return profile_name(self.header.object_type)

    @property
    def size(self) -> int:
        return self._end - self._start

    @property
    def has_lines(self) -> bool:
        return self.header.object_type == LOW_COMPLEXITY

    def has_decoder(self) -> bool:
        return has_ffmpeg()

    def decoder(self) -> Decoder:
        try:
            from .decoder import AdtsDecoder
        except ImportError:
            raise lacking_ffmpeg(self.source.name, f"is {self.format}") from None
        return AdtsDecoder(self)

    def estimated_duration(self) -> float:
        """From the frame rate at three places."""
        seconds = size = 0.0
        is_short = self.size <= len(_SAMPLED_PLACES) * _SAMPLE_BYTES
        for share in (0.0,) if is_short else _SAMPLED_PLACES:
            start = self._start + int(share * self.size)
            end = self._end if is_short else min(start + _SAMPLE_BYTES, self._end)
            counts = _count(self.source, start, end).counts
            seconds, size = seconds + counts.frames * self.header.seconds, size + counts.frame_bytes
        return self.size * (seconds / size if size else self.header.seconds / self.header.size)

    def blocks(
        self, depth: int, start: float = 0.0, stop: float = math.inf, top_hertz: int = 1
    ) -> Iterator[Block]:
        """Records from a little before `start` up to `stop`; other frames are only counted."""
        name = self.source.name
        if self.size * _MOST_SECONDS_PER_BYTE > limits.MAX_SECONDS < self.estimated_duration():
            check_duration(name, _count(self.source, self._start, self._end).time)
        walk = Walk(self.source, self._start, self._end, BLOCK_BYTES)
        seconds = (walk.start() or self.header).seconds
        while True:
            wanted, count = frames_ahead(walk.time, start, stop, seconds)
            walk.reader.set_depth(depth if wanted else FRAMES, top_hertz)
            if (block := walk.step(count)) is None:
                break
            seconds = block.frame_seconds
            check_duration(name, walk.time)
            if wanted:
                yield block
        self._finish(walk)

    def line_energies(self, start: float, stop: float, top_hertz: int) -> Iterator[LineEnergies]:
        return map(line_energies, self.blocks(ENERGIES, start, stop, top_hertz))

    def low_bands(self, start: float, stop: float) -> Iterator[LowBands]:
        return map(low_bands, self.blocks(LOW_BANDS, start, stop))

    def _finish(self, walk: Walk) -> None:
        counts, trailing = walk.counts, walk.take_junk()[1]
        if counts.damaged_frames + counts.cut_frames >= counts.frames:
            raise FormatError(f"{self.source.name}: is {self.format}, but no frame can be read")
        self.duration = max(walk.time, 0.0)
        unsure = walk.unsure_from
        notes = [
            (walk.leading_junk, f"skipped {walk.leading_junk} bytes before the first frame"),
            *((True, note) for note in walk.notes),
            (counts.damaged_frames, f"skipped damaged frames: {counts.damaged_frames}"),
            (counts.cut_frames, f"skipped frames that are cut short: {counts.cut_frames}"),
            (trailing, f"skipped {trailing} bytes after the last frame"),
            (walk.feed.shrank, "the file shrank while it was being read"),
            (
                unsure is not None,
                f"the length of the damage at {unsure or 0:.2f} s is estimated from the bitrate; "
                "later times may be shifted",
            ),
        ]
        self.warnings = [note for applies, note in notes if applies]


def _count(source: Source, start: int, end: int) -> Walk:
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
    walk = Walk(source, start, min(start + _LONGEST_JUNK, end), _SAMPLE_BYTES)
    if (header := walk.start()) is None:
        return None
    if media.format != ADTS:
        first = walk.first_position
        if len(_count(source, first, min(first + _SAMPLE_BYTES, end)).notes) > _MOST_EARLY_BREAKS:
            return None
    return AdtsStream(source, start, end, header)
