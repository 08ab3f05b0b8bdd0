"""FLAC files. libsndfile decodes pieces of them, and the frames' own numbers keep the time.

Given the whole file, libsndfile stops at the first damage, believes the stated length, and cannot
seek where none is stated.
"""

from __future__ import annotations

import collections
import contextlib
import itertools
from collections.abc import Generator, Iterator

import numpy as np

from ...core.arrays import Floats
from ...errors import FormatError
from ..checks import check_breaks, check_format
from ..containers.flac import HEADER_BYTES, STREAMINFO_BYTES, Frame, StreamInfo, metadata_blocks
from ..containers.tag_spans import audio_end
from ..pcm import PcmBlock, Unsupported
from ..sniff import Media
from ..source import Source
from ..timeline import Timeline
from . import sndfile
from .walked import WalkingDecoder

_PIECE_BYTES = 1 << 20  # large enough that opening it costs little beside decoding it
_LARGEST_FRAME_BYTES = 1 << 22  # 65,535 samples of eight channels, stored as they are, take half
_SMALLEST_FRAME_BYTES = 10  # a frame of silence
_TAIL_BYTES = 1 << 17  # holds the last frame's header, unless frames are unusually large
_SEARCHED_FRAMES = 4  # headers looked at for a frame's successor; audio mimics far fewer


def _first_frame_offset(media: Media) -> int:
    blocks = metadata_blocks(media.source, media.start)
    return blocks[-1].end if blocks else media.start + 4


def _last_sample(info: StreamInfo, source: Source, start: int, end: int) -> int:
    """The number after the last frame's samples, as far as the headers near `end` tell."""
    frames = info.frames(source, max(start, end - _TAIL_BYTES), end)
    return next((frame.end for frame in collections.deque(frames, maxlen=1)), 0)


class FlacDecoder(WalkingDecoder):
    """Raises Unsupported if libsndfile does not take the stream."""

    def __init__(self, media: Media) -> None:
        block = media.source.peek(media.start + 8, STREAMINFO_BYTES)
        self._info = info = StreamInfo(block.ljust(STREAMINFO_BYTES, b"\0"))
        sndfile.check_opens(info.file_header)
        if not info.block_size:
            raise Unsupported("it states no block size")
        check_format(media.source.name, info.rate, info.channels)
        self._source, self._begin = media.source, _first_frame_offset(media)
        self._end = audio_end(media.source, self._begin)
        total = info.total or _last_sample(info, media.source, self._begin, self._end)
        super().__init__(media, total / info.rate)

    def _walk(self, timeline: Timeline) -> Iterator[PcmBlock]:
        info = self._info
        with sndfile.Scratch() as scratch:
            reader = _Reader(self._media, info, scratch, timeline, self._begin)
            offset = self._begin
            while offset < self._end:
                following = self._piece_end(offset)
                end = following.offset if following else self._end
                yield from reader.read_piece(offset, end, following)
                offset = end
        if not timeline.time and self._begin < self._end:
            raise FormatError(f"{self._name}: damaged FLAC: no frame can be decoded")
        if reader.expected < info.total or (reader.failed and not info.total):
            timeline.cut_short()

    def _piece_end(self, offset: int) -> Frame | None:
        """A frame well past `offset` that is surely one, because the next follows in sequence."""
        frames = self._info.frames(self._source, offset + _PIECE_BYTES, self._end)
        for frame, following in itertools.pairwise(frames):
            if frame.end == following.first:
                return frame
        return None


class _Reader:
    """One pass over the frames."""

    def __init__(
        self,
        media: Media,
        info: StreamInfo,
        scratch: sndfile.Scratch,
        timeline: Timeline,
        begin: int,
    ) -> None:
        self._source, self._info = media.source, info
        self._scratch, self._timeline = scratch, timeline
        # A stream that was cut from a longer one starts at a later number, and that is no hole.
        opening = info.frame(self._source.peek(begin, HEADER_BYTES))
        self.expected = opening.first if opening else 0  # the number of the next sample
        self.failed = 0  # frames that could not be decoded since the last that could
        self._failures, self._read_to = 0, begin

    def read_piece(self, start: int, end: int, following: Frame | None) -> Iterator[PcmBlock]:
        info = self._info
        first = info.frame(self._source.peek(start, HEADER_BYTES), start)
        stop = following.first if following else _last_sample(info, self._source, start, end)
        count, played_to = stop - self.expected, None
        most = (end - start) // _SMALLEST_FRAME_BYTES * info.block_size
        in_sequence = first is not None and first.first == self.expected and 0 < count <= most
        if in_sequence and end - start <= _PIECE_BYTES + _LARGEST_FRAME_BYTES:
            if (yield from self._read_whole(start, end, count)):
                self._read_to, self.failed = end, 0
                return
            played_to = self.expected
        yield from self._read_each_frame(start, end, played_to)

    def _read_whole(self, start: int, end: int, count: int) -> Generator[PcmBlock, None, bool]:
        """Whether all went well. If not, the samples before the trouble have been played."""
        timeline, rate, stop = self._timeline, self._info.rate, self.expected + count
        if timeline.wants(count / rate):
            data = self._source.peek(start, end - start)
            if not self._info.has_frames_for(data, count):
                return False
            try:
                for stereo in self._scratch.decode([self._info.file_header, data], count):
                    self.expected += len(stereo)
                    yield from timeline.play(stereo, rate)
                    if timeline.past_window:
                        break
            except sndfile.DecoderError:
                return False
            if self.expected < stop and not timeline.past_window:
                return False
        timeline.skip((stop - self.expected) / rate)
        self.expected = stop
        return True

    def _read_each_frame(self, start: int, end: int, played_to: int | None) -> Iterator[PcmBlock]:
        """The slow way, which loses only the frames that are damaged."""
        info, timeline = self._info, self._timeline
        frames = itertools.chain(info.frames(self._source, start, end), [Frame(end, 0, 0)])
        for frame, *later in _with_next(frames, _SEARCHED_FRAMES):
            if not frame.samples or frame.offset < self._read_to:
                continue
            if played_to is not None and frame.end <= played_to:
                self._read_to = frame.offset
                continue
            # It reaches to its successor: a header before that one is only mimicked by audio.
            successor = next((other for other in later if other.first == frame.end), later[0])
            size = min(successor.offset - frame.offset, _LARGEST_FRAME_BYTES)
            if (stereo := self._decode_frame(frame, size)) is None:
                continue
            if frame.first > self.expected:
                lost = (frame.first - self.expected) / info.rate
                yield from timeline.hole(lost, info.rate, frame.offset - self._read_to)
            elif played_to is not None:
                stereo = stereo[played_to - frame.first :]
            yield from timeline.play(stereo, info.rate)
            self.expected, self.failed, played_to = frame.end, 0, None
            self._read_to = frame.offset + (size if successor.first == frame.end else 1)

    def _decode_frame(self, frame: Frame, size: int) -> Floats | None:
        parts = [self._info.file_header, self._source.read(frame.offset, size)]
        with contextlib.suppress(sndfile.DecoderError):
            blocks = list(self._scratch.decode(parts, frame.samples))
            if sum(map(len, blocks)) == frame.samples:
                return np.concatenate(blocks)
        self.failed += 1
        self._failures += 1
        check_breaks(self._source.name, self._failures)
        return None


def _with_next(frames: Iterator[Frame], count: int) -> Iterator[list[Frame]]:
    """Each frame, followed by up to `count` later ones."""
    window = list(itertools.islice(frames, count + 1))
    while window:
        yield window
        window = [*window[1:], *itertools.islice(frames, 1)]
