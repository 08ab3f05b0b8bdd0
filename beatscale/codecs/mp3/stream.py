"""The MPEG audio in a file: its length, its granules, and what was wrong with it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...errors import FormatError
from ...media.pcm import Decoder
from ...media.sniff import Media
from ...media.source import Source
from ..feeds import FileFeed
from ..framed import FramedStream
from ..granules import CodedStream, Costs, Envelopes, LineEnergies, LowBands
from . import fields
from .fields import Counts, Header
from .walk import Block, Walk
from .xing import InfoFrame

MP3_ONLY = "MP3 (Layer III)"  # in the error of a reader that takes nothing else
_CHUNK_BYTES = 1 << 19  # stays in the processor's cache, and lets Ctrl-C through
_BLOCK_BYTES = 1 << 19  # likewise
# Side information is read so fast that, with small chunks, threads would mostly wait for the GIL.
_SIDE_CHUNK_BYTES = 1 << 21
_SEARCH_BYTES = 1 << 15  # at a time, for the first frame
_SIZE_TOLERANCE = 0.02  # share by which a Xing frame's size may be off if it is to be believed
_SMALLEST_FRAME = 20  # bytes; a hole cannot have held more frames than fit at this size
_HOLE_SLACK = 1.5  # bytes by which padding makes a run of frames differ from their mean size


class Stream(FramedStream[Header, Block]):
    """A `CodedStream` that also gives the reader's records at any depth, through `blocks`."""

    costs = Costs(reading=1, skipping=15, decoding=None)
    _MOST_SECONDS_PER_BYTE = 0.0035  # no frame lasts longer than 72 ms in fewer than 21 bytes
    _SAMPLE_BYTES = 1 << 14

    def __init__(self, source: Source, start: int, end: int, opened: Walk, header: Header) -> None:
        super().__init__(source, opened.first_position, end, header)
        self.info = opened.info or InfoFrame()
        self.start = start  # the offset after any leading tags
        self.counts = Counts(0, 0, 0, 0, False)
        self._has_info_frame, self._leading_junk = opened.info is not None, opened.leading_junk
        self._bytes_per_lost_frame: float | None = None

    @property
    def format(self) -> str:
        return "MP3" if self.has_lines else f"MPEG Layer {'I' * self.header.layer}"

    @property
    def has_envelopes(self) -> bool:
        return self.has_lines

    @property
    def has_lines(self) -> bool:
        return self.header.layer == 3

    def has_decoder(self) -> bool:
        return True

    def decoder(self) -> Decoder:
        from .decoder import MpegDecoder

        return MpegDecoder(self)

    def _info_fits(self, tolerance: float) -> bool:
        return self.info.frames > 0 and abs(self.info.size - self.size) <= tolerance

    def _counted(self, start: int, end: int) -> Walk:
        """A walk that has counted the frames between two offsets."""
        walk = Walk(FileFeed(self.source, start, end, _CHUNK_BYTES), 0, self.source.name)
        while walk.step():
            pass
        return walk

    def _count(self, start: int, end: int) -> tuple[Counts, float]:
        walk = self._counted(start, end)
        return walk.counts, walk.time

    def estimated_duration(self) -> float:
        """A Xing frame's count is too often wrong to be taken without a look at the frames."""
        sampled = self._sampled_frames()
        plausible = (
            self._info_fits(_SIZE_TOLERANCE * self.size) and 0.5 < self.info.frames / sampled < 2
        )
        return (self.info.frames if plausible else sampled) * self.header.seconds

    def lost_frames(self, hole: int, counts: Counts) -> int:
        """Junk that replaced frames takes their time with it; junk between frames takes none."""
        if self._bytes_per_lost_frame is None and self._info_fits(self.header.size / 2):
            # The stream is as long as when it was written, so its frame count tells what is gone.
            whole = self._counted(self.first, self.end)
            gone = self.info.frames - whole.frames
            fits = 0 < gone * _SMALLEST_FRAME <= whole.hole_bytes + self.header.size
            self._bytes_per_lost_frame = whole.hole_bytes / gone if fits else math.inf
        if counts.variable_bitrate or not counts.frames:
            return round(hole / (self._bytes_per_lost_frame or math.inf))
        frame_bytes = self.header.mean_size or counts.frame_bytes / counts.frames
        lost = round(hole / frame_bytes)
        grew_by_hole = self.info.size and abs(self.size - self.info.size - hole) <= 1
        return lost if abs(hole - lost * frame_bytes) <= _HOLE_SLACK and not grew_by_hole else 0

    def blocks(
        self, depth: int, start: float = 0.0, stop: float = math.inf, limit: int = fields.LINES
    ) -> Iterator[Block]:
        """Records from a little before `start` up to `stop`; other frames are only counted.

        `limit` is in lines at the depth MDCT, and in Hz at ENERGIES.
        """
        name = self.source.name
        chunk_bytes = _SIDE_CHUNK_BYTES if depth < fields.MDCT else _CHUNK_BYTES
        feed = FileFeed(self.source, self.first, self.end, chunk_bytes)
        walk = Walk(feed, _BLOCK_BYTES, name, lost_frames=self.lost_frames)
        yield from self._window(walk, depth, limit, start, stop)
        if not walk.frames:
            raise FormatError(f"{name}: has an MP3 header frame but no audio after it")
        if walk.frames + self._has_info_frame < 2:
            raise FormatError(f"{name}: has a single frame, too little for any player")
        self._finish(walk, feed.shrank)

    def granule_blocks(
        self, depth: int, start: float, stop: float, limit: int = fields.LINES
    ) -> Iterator[Block]:
        """Like `blocks`, less any stretches of Layers I and II, which have no granules."""
        return (b for b in self.blocks(depth, start, stop, limit) if b.header.layer == 3)

    def envelopes(self, start: float, stop: float) -> Iterator[Envelopes]:
        return map(envelopes, self.granule_blocks(fields.SIDE_ROWS, start, stop))

    def line_energies(self, start: float, stop: float, top_hertz: int) -> Iterator[LineEnergies]:
        return map(line_energies, self.granule_blocks(fields.ENERGIES, start, stop, top_hertz))

    def low_bands(self, start: float, stop: float) -> Iterator[LowBands]:
        return map(low_bands, self.granule_blocks(fields.LOW_BANDS, start, stop))

    def _finish(self, walk: Walk, shrank: bool) -> None:
        self.counts = counts = walk.counts
        dropped = self.info.dropped_samples(walk.frames, self.header)
        self.duration = max(walk.time - dropped / self.header.sample_rate, 0.0)
        is_cut = walk.frames < self.info.frames - 1 and self.size < self.info.size
        cut = f"the file is cut short: {walk.frames} of {self.info.frames} frames are there"
        self._warn(walk, counts, self._leading_junk, shrank, [(is_cut, cut)])


def envelopes(block: Block) -> Envelopes:
    """Of a block at the depth SIDE_ROWS."""
    return Envelopes(block.data.reshape(block.granules, -1), block.time, block.period)


def line_energies(block: Block) -> LineEnergies:
    """Of a block at the depth ENERGIES."""
    energies = block.data.view(np.float32).reshape(block.granules, -1)
    line_width = block.header.sample_rate / (2 * fields.LINES)
    return LineEnergies(energies, line_width, block.time, block.period)


def low_bands(block: Block) -> LowBands:
    """Of a block at the depth LOW_BANDS."""
    records = block.data.view(np.float32).reshape(block.granules, -1)
    line_width, samples = block.header.sample_rate / (2 * fields.LINES), fields.SIGNAL_SAMPLES
    signal_time = block.start + fields.SIGNAL_START * block.period / samples
    return LowBands(records, samples, line_width, block.time, block.period, signal_time)


def find_mp3(media: Media) -> Stream | None:
    if media.bare_end is None:
        return None
    source, end = media.source, media.bare_end
    walk = Walk(FileFeed(source, media.start, end, _SEARCH_BYTES), 0, source.name)
    header = walk.start()
    return header and Stream(source, media.start, end, walk, header)


def layer3(stream: CodedStream | None) -> Stream | None:
    """The stream, if it is an MP3."""
    return stream if isinstance(stream, Stream) and stream.has_lines else None
