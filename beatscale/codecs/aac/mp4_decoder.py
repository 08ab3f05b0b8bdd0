"""PCM from the AAC in an MP4 file.

FFmpeg decodes the packets that our reader lists, so tbd and pbd keep one clock. Its own MP4 reader
is not used, because what that hides of the start differs from one version to the next.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, Protocol

import av

from ...errors import FormatError
from ...media.checks import check_format
from ...media.containers.mp4.packets import Packets
from ...media.containers.mp4.programme import Programme
from ...media.decoders.av_frames import Gathered
from ...media.pcm import PcmBlock, tame
from ...media.source import Source
from ...media.timeline import Timeline
from .decoder import open_context


class _Stream(Protocol):
    source: Source
    packet_seconds: float

    @property
    def format(self) -> str: ...
    def estimated_duration(self) -> float: ...
    def programme(self) -> Programme: ...


class Mp4Decoder:
    """A `pcm.Decoder`. `config` is the track's AudioSpecificConfig."""

    def __init__(self, stream: _Stream, config: bytes) -> None:
        self._stream, self._config, self._name = stream, config, stream.source.name
        self.duration = 0.0
        self.warnings: list[str] = []

    def estimated_duration(self) -> float:
        return self._stream.estimated_duration()

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        programme, seconds = self._stream.programme(), self._stream.packet_seconds
        packets, timeline = programme.packets, Timeline(self._name, start, stop)
        gathered, hidden, rate, reached = None, 0, 0, 0
        for index, frame in self._frames(packets):
            time = index * seconds - programme.hidden
            if time + seconds <= 0:
                continue
            if gathered is None or index > reached or not gathered.takes(frame):
                yield from _play(gathered, hidden, timeline)
                gathered, rate = Gathered(frame), frame.sample_rate
                check_format(self._name, rate, gathered.channels)
                hidden = max(round(-time * rate), 0)
                missed = packets.take(slice(reached, index))
                yield from _pass_to(time, missed, rate, timeline)
            gathered.add(frame)
            reached = index + 1
            if timeline.past_window:
                break
        else:
            if gathered is None:
                raise FormatError(
                    f"{self._name}: is {self._stream.format}, and FFmpeg decodes no audio from it"
                )
            yield from _play(gathered, hidden, timeline)
            end = len(packets.sizes) * seconds - programme.hidden
            yield from _pass_to(end, packets.take(slice(reached, None)), rate, timeline)
        self.duration = programme.duration
        self.warnings = timeline.finish() + programme.warnings

    def _frames(self, packets: Packets) -> Iterator[tuple[int, Any]]:
        """Each frame that can be decoded, after the index of its packet.

        All are decoded from the start, since a decoder's substituted noise depends on its past.
        """
        context, index, seconds = open_context(), -1, self._stream.packet_seconds
        context.extradata = self._config
        for data, starts, sizes in packets.batches(self._stream.source):
            for start, size in zip(starts.tolist(), sizes.tolist(), strict=True):
                index += 1
                # A packet of no bytes would tell the decoder that the stream has ended.
                if not (packet := bytes(data[start : start + size])):
                    continue
                try:
                    frames = context.decode(av.Packet(packet))
                except (av.FFmpegError, ValueError):
                    continue
                # A frame of another length is damaged. The slack is for rates that the standard
                # does not list, which a decoder rounds.
                if frames and math.isclose(
                    frames[0].samples, seconds * frames[0].sample_rate, abs_tol=1
                ):
                    yield index, frames[0]


def _play(gathered: Gathered | None, hidden: int, timeline: Timeline) -> Iterator[PcmBlock]:
    """Play the gathered frames without their first `hidden` samples."""
    if gathered and hidden:
        stereo = tame(gathered.stereo()[hidden:], timeline.warnings)
        yield from timeline.play(stereo, gathered.rate)
    elif gathered:
        yield from gathered.play(timeline)


def _pass_to(time: float, missed: Packets, rate: int, timeline: Timeline) -> Iterator[PcmBlock]:
    """Silence up to `time`, for packets that gave no frame. Only damage gets a warning here."""
    if (count := round((time - timeline.time) * rate)) > 0:
        if damaged := len(missed.sizes) - missed.gap_count:
            timeline.note_hole(count / rate * damaged / len(missed.sizes))
        yield from timeline.silence(count, rate)
