"""Read the frames that arrived. Nothing in a lost frame reaches the result."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codecs.feeds import FileFeed
from ..codecs.mp3 import fields
from ..codecs.mp3.fields import Header
from ..codecs.mp3.stream import Stream
from ..codecs.mp3.synthesis import Subbands, reduce_aliases
from ..codecs.mp3.walk import Block, Walk
from ..codecs.mp3.xing import InfoFrame
from ..core import limits
from ..errors import FormatError, LimitError
from .runs import Runs

_RECORD = fields.granule_record(fields.LINES)
_CHUNK_BYTES = 1 << 16
_LARGEST_FRAME = fields.MAX_FRAME_BYTES + 4  # with the next frame's header
_ESTIMATE_MARGIN = 1.2  # a length that is estimated from the first frames may be this much too long


class Received(NamedTuple):
    subbands: Subbands  # 0 where missing
    missing: NDArray[np.bool_]  # by granule
    frames: list[bytes]  # for a tracker: those that are missing have impossible side information
    rate: int
    played: slice  # the samples between the encoder's delay and its padding


def _header_pattern(model: bytes) -> re.Pattern[bytes]:
    """The first three bytes of any header of the model's stream, whatever its bitrate."""
    # The third byte holds the bitrate index (0 for free format, 15 forbidden) and the sample rate.
    frequency, is_free = model[2] & 0x0C, model[2] < 0x10
    thirds = [b for b in range(0xF0) if b & 0x0C == frequency and (b < 0x10) == is_free]
    return re.compile(re.escape(model[:2]) + b"[%s]" % re.escape(bytes(thirds)))


class _Receiver:
    """Takes a frame at a time, and moves the walk over those that are named as lost."""

    def __init__(self, stream: Stream, lost_at_start: bool) -> None:
        self._source = source = stream.source
        self._header = stream.header
        self._feed = FileFeed(source, stream.first, stream.end, _CHUNK_BYTES)
        self._walk = Walk(self._feed, 0, source.name, eager=True, lost_frames=stream.lost_frames)
        self._walk.reader.set_depth(fields.MDCT, fields.LINES)
        self._walk.start()
        self._model = source.peek(stream.first, 4)  # the header that stand-ins get
        self._pattern = _header_pattern(self._model)
        self.records, self.frames, self.missing = bytearray(), list[bytes](), list[bool]()
        self.channels, self._bitrates = 1, set[int]()
        # The search for the first frame needs three in a row. With losses near the start it
        # finds a later one, so go back to where the audio begins.
        if self._starts_frame(stream.start) or (lost_at_start and stream.info == InfoFrame()):
            self._feed.position = stream.start
            self._walk.open_with(self._header_at(stream.start))
        self.info = self._walk.info or InfoFrame()

    def _starts_frame(self, offset: int) -> bool:
        return bool(self._pattern.match(self._source.peek(offset, 3)))

    def _header_at(self, offset: int) -> Header | None:
        if offset >= self._feed.end or not self._starts_frame(offset):
            return None
        found = self._walk.reader.peek_header(self._source.peek(offset, _LARGEST_FRAME))
        return found and Header(*found)

    def _locate(self, count: int) -> int | None:
        """Where the frame after `count` lost ones starts; None if they would pass the end."""
        start, end, header = self._feed.position, self._feed.end, self._header
        steady = len(self._bitrates) < 2
        size = count * (header.mean_size or header.size)
        # At a constant bitrate their size is known, but for a byte of padding.
        for offset in (start + round(size) + slip for slip in (0, -1, 1) * steady):
            if (
                self._starts_frame(offset)
                and self._source.peek(offset, 3)[2] >> 4 == self._model[2] >> 4
            ):
                return offset
        # At a variable bitrate, follow the lost frames' own headers. Where one is gone too,
        # search for the next header.
        offset = start
        for left in range(count, 0, -1):
            if (own := self._header_at(offset)) is None:
                found = self._pattern.search(self._source.peek(offset, (left + 1) * _LARGEST_FRAME))
                if found:
                    return offset + found.start()
                return end if end - offset >= left * header.main_start else None
            offset = min(offset + own.size, end)
        return offset

    def _add_missing(self, count: int) -> None:
        header = self._header
        stand_in = self._model.ljust(header.size, b"\xff")
        self.records += bytes(count * header.samples // fields.LINES * _RECORD.itemsize)
        self.frames += [stand_in] * count
        self.missing += [True] * count
        self._walk.reader.drop_reservoir()

    def lose(self, count: int, omitted: bool) -> bool:
        """Pass over `count` frames; False if the stream does not have that many."""
        position = self._feed.position if omitted else self._locate(count)
        if position is not None:
            self._feed.position = min(position, self._feed.end)
            self._add_missing(count)
        return position is not None

    def _add_frame(self, block: Block) -> None:
        header, intact = block.header, self._walk.reader.intact
        if (header.layer, header.sample_rate) != (self._header.layer, self._header.sample_rate):
            raise FormatError(
                f"{self._source.name}: its format changes in mid-file, which conceal cannot follow"
            )
        frame = self._source.peek(self._feed.position - header.size, header.size)
        self._header, self._model = header, frame[:4] if self._pattern.match(frame) else self._model
        self._bitrates.add(header.bitrate)
        self.channels = max(self.channels, header.channels)
        if header.channels == 1:
            records = block.data.view(_RECORD)
            for name in ("lines", "info"):
                records[name][:, 1] = records[name][:, 0]
        self.records += block.data.data
        if not intact:  # its main data may still be a later frame's reservoir
            frame = self._model.ljust(header.main_start, b"\xff") + frame[header.main_start :]
        self.frames.append(frame)
        self.missing.append(not intact)

    def read(self, stop: int) -> bool:
        """Read up to frame `stop`, and on through any damage there; False if the stream ends."""
        walk = self._walk
        while len(self.frames) < stop or walk.reader.lost_frames:
            real_frames = walk.counts.frames
            if (block := walk.step(1)) is None:
                return False
            if walk.counts.frames > real_frames:
                self._add_frame(block)
            else:  # a stand-in for a frame that junk has replaced, and nobody named as lost
                self._add_missing(1)
        return True


def receive(stream: Stream, lost: Runs, omitted: bool) -> Received:
    name = stream.source.name
    header, most = stream.header, int(limits.MAX_CONCEAL_SECONDS / stream.header.seconds)
    hours = limits.MAX_CONCEAL_SECONDS / 3600
    too_long = LimitError(f"{name}: longer than conceal's limit of {hours:g} hours of audio")
    if stream.estimated_duration() > _ESTIMATE_MARGIN * limits.MAX_CONCEAL_SECONDS:
        raise too_long
    receiver = _Receiver(stream, bool(lost) and lost[0][0] == 0 and not omitted)
    for first, stop in lost:
        arrived = receiver.read(min(first, most))
        if arrived and stop > most:
            raise too_long
        if not arrived or not receiver.lose(max(stop - len(receiver.frames), 0), omitted):
            raise ValueError(f"lost frame {stop - 1} is past the end of {name}")
    if receiver.read(most + 1):
        raise too_long
    if not receiver.frames:
        raise FormatError(f"{name}: has an MP3 header frame but no audio after it")

    records, kept = np.frombuffer(receiver.records, _RECORD), np.s_[:, : receiver.channels]
    info = records["info"][kept]
    subbands = reduce_aliases(records["lines"][kept], info["block_type"], info["mixed_block_flag"])
    missing = np.repeat(receiver.missing, header.samples // fields.LINES)
    end = len(records) * fields.LINES - receiver.info.dropped_samples(len(receiver.frames), header)
    played = slice(receiver.info.skipped_samples, max(end, 0))
    return Received(subbands, missing, receiver.frames, header.sample_rate, played)
