"""PCM from ADTS. FFmpeg decodes the frames that our walk finds, so both keep the same clock."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from typing import Any, Protocol

import av

from ...errors import FormatError
from ...media.checks import check_format
from ...media.decoders.av_frames import Gathered
from ...media.pcm import PcmBlock
from ...media.source import Source
from ...media.timeline import Timeline
from ._reader import PACKETS
from .fields import Block

_RECORD = struct.Struct("=ii")  # aac_packet_head


class _Stream(Protocol):
    source: Source
    duration: float
    warnings: list[str]

    def estimated_duration(self) -> float: ...
    def blocks(self, depth: int, start: float, stop: float) -> Iterator[Block]: ...


class AdtsDecoder:
    """A `pcm.Decoder`."""

    def __init__(self, stream: _Stream) -> None:
        self._stream, self._name = stream, stream.source.name
        self.duration = 0.0
        self.warnings: list[str] = []
        self._failed = 0  # frames

    def estimated_duration(self) -> float:
        return self._stream.estimated_duration()

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        timeline, gathered = Timeline(self._name, start, stop), None
        for time, frame in self._frames(stop):
            reached = timeline.time + (gathered.seconds if gathered else 0.0)
            missing = max(round((time - reached) * frame.sample_rate), 0)
            if gathered is None or missing or not gathered.takes(frame):
                yield from gathered.play(timeline) if gathered else ()
                gathered = Gathered(frame)
                check_format(self._name, gathered.rate, gathered.channels)
                yield from timeline.silence(missing, gathered.rate)
            gathered.add(frame)
        yield from gathered.play(timeline) if gathered else ()
        self.duration = self._stream.duration
        if gathered is None and stop > self.duration:
            raise FormatError(f"{self._name}: is AAC, and FFmpeg decodes no audio from it")
        failed = [f"skipped damaged frames: {self._failed}"] * bool(self._failed)
        self.warnings = failed + self._stream.warnings + timeline.warnings

    def _frames(self, stop: float) -> Iterator[tuple[float, Any]]:
        """Each frame that can be decoded, after the time of its first sample.

        All are decoded from the start, since a decoder's substituted noise depends on its past.
        """
        self._failed, context, sample_rate = 0, None, 0
        for block in self._stream.blocks(PACKETS, 0.0, stop):
            if context is None or block.sample_rate != sample_rate:
                context, sample_rate = open_context(), block.sample_rate
            for time, count, packet in _packets(block):
                try:
                    frames = context.decode(av.Packet(packet))[:count]
                except av.FFmpegError:
                    frames = []
                self._failed += count - len(frames)
                for index, frame in enumerate(frames):
                    seconds = frame.samples / max(frame.sample_rate, 1)
                    # The frame that primes a decoder is hidden. One of another length is damaged.
                    if time > -seconds / 2 and math.isclose(seconds, block.frame_seconds):
                        yield time + index * seconds, frame


def open_context() -> Any:
    context = av.CodecContext.create("aac", "r")
    # Left to itself, the decoder would drop the first frame of each stream that FAAC has made.
    context.options, context.thread_count = {"flags2": "+skip_manual"}, 1
    return context


def _packets(block: Block) -> Iterator[tuple[float, int, bytes]]:
    """The time, the count of raw data blocks and the bytes of each ADTS frame that is not lost."""
    data, offset, done = block.data.tobytes(), 0, 0
    while offset < len(data):
        size, count = _RECORD.unpack_from(data, offset)
        offset += _RECORD.size + size
        if size:
            yield block.start + done * block.frame_seconds, count, data[offset - size : offset]
        done += count
