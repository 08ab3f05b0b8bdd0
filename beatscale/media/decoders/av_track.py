"""One audio stream of a container that FFmpeg has opened: its frames, with their timestamps."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import av

from ..clock import JITTER_SECONDS
from ..containers.matroska import BLOCK_HEAD_BYTES, block_ticks, blocks_after_damage
from ..sniff import Media
from ..timeline import Timeline
from .av_clock import Decoded

_DEMUX_ERRORS = (av.FFmpegError, ValueError, IndexError)
_DEFAULT, _ATTACHED_PICTURE = 0x1, 0x400  # FFmpeg's AV_DISPOSITION flags
# Containers that store timestamps. For others FFmpeg makes them up, not always rightly.
_STAMPED = {"matroska", "mp4", "mpegts", "mpeg", "flv", "asf", "ogg", "nut"}
_DROP_SILENTLY = {"asf", "flv", "mpeg", "nut"}  # FFmpeg passes over their damage with no sign
_ROUNDING_SECONDS = 0.002  # between two timestamps that are given in milliseconds
_FRAMING_BYTES = 64  # Matroska puts fewer than this between two packets
_CLUSTER_BYTES = 1 << 20  # searched for blocks after damage: half a minute at 256 kbit/s
_CLUSTER_PACKETS = 2048  # as long a time; their frames are held at once
SHORT_SECONDS = 0.5  # audio that ends this long before its stated end has lost some
# After damage, FFmpeg makes up timestamps until the container states the next true one.
_SUSPECT_SECONDS = 2.0
_LONGEST_PACKET_SECONDS = 30.0  # Monkey's Audio comes near; a longer one is a wrong timestamp


def _has(stream: Any, flag: int) -> bool:
    return bool(getattr(stream.disposition, "value", stream.disposition) & flag)


def _start_seconds(stream: Any) -> float | None:
    return None if stream.start_time is None else float(stream.start_time * stream.time_base)


class Track:
    """The audio stream that a player would choose, for one pass from its start."""

    def __init__(self, container: Any, media: Media, in_fragments: bool) -> None:
        audio = container.streams.audio
        streams = [stream for stream in audio if stream.codec_context] or audio
        self._stream = stream = next((s for s in streams if _has(s, _DEFAULT)), streams[0])
        self._media, self._tick = media, float(stream.time_base or 0)
        self._packets = container.demux(stream)
        self.start = _start_seconds(stream)
        videos = [video for video in container.streams.video if not _has(video, _ATTACHED_PICTURE)]
        self.video_start = _start_seconds(videos[0]) if videos else None

        kinds = set(container.format.name.split(","))
        self._alone_in_matroska = "matroska" in kinds and len(container.streams) == 1
        # An MP4's index lists every packet, so none can vanish, and steps are as they were meant.
        indexed = "mp4" in kinds and not in_fragments
        self.stamped = bool(kinds & _STAMPED)
        self.jitter = JITTER_SECONDS if self.stamped and not indexed else math.inf
        self._drops_silently = bool(kinds & _DROP_SILENTLY)
        self.stated_end = 0.0  # a timestamp, if the container records it; FFmpeg's guess is none
        if indexed and stream.duration:
            self.stated_end = (self.start or 0) + stream.duration * self._tick
        elif self._alone_in_matroska and stream.duration is None:
            self.stated_end = (container.duration or 0) / av.time_base

        self.ended = self.broke_off = False  # the second: the last packets could not be decoded
        self.stamp = 0.0  # where the last frame ended, by the container
        self.frame_seconds = 0.0  # the last frame's length

    def decode(self) -> Iterator[Decoded]:
        if (context := self._stream.codec_context) is None:
            return
        context.thread_count = 1
        tick, read_to, between, before = self._tick, 0, 0, None
        failed, doubt = False, 0.0  # the seconds for which frames are still suspect
        try:
            for packet in self._packets:
                # The last packet is empty, and only asks for what the decoder still holds.
                size = packet.size
                offset = (packet.pos or 0) if size else self._media.source.size - self._media.start
                gap = max(offset - read_to, 0)
                between += gap + size
                if gap > _FRAMING_BYTES and self._alone_in_matroska and before is not None:
                    doubt = _SUSPECT_SECONDS
                    for item in self._salvage(before, packet, read_to, offset):
                        yield item._replace(failed=failed, suspect=True, bytes_before=between)
                        failed, between = False, 0
                read_to, before = read_to + gap + size, packet
                try:
                    frames = context.decode(packet)
                except av.FFmpegError:
                    failed, frames = True, []
                if failed or packet.is_corrupt:
                    doubt = _SUSPECT_SECONDS
                for frame in frames:
                    if frame.samples and frame.sample_rate > 0:
                        stamp = None if (pts := frame.pts) is None else pts * tick
                        self.frame_seconds = seconds = frame.samples / frame.sample_rate
                        if self._drops_silently and self._skips_frames(stamp):
                            doubt = _SUSPECT_SECONDS
                        self.stamp = (self.stamp if stamp is None else stamp) + seconds
                        suspect = doubt > 0 and self.jitter < math.inf
                        yield Decoded(frame, stamp, seconds, failed, suspect, between)
                        failed, doubt, between = False, doubt - seconds, 0
        except _DEMUX_ERRORS:
            failed = True
        self.ended, self.broke_off = True, failed

    def _skips_frames(self, stamp: float | None) -> bool:
        """Whether a timestamp is late by a whole number of frames, as jitter seldom is."""
        if stamp is None or not self.stamp:
            return False
        count = round((step := stamp - self.stamp) / self.frame_seconds)
        return count > 0 and abs(step - count * self.frame_seconds) <= _ROUNDING_SECONDS

    def _salvage(self, before: Any, after: Any, start: int, end: int) -> Iterator[Decoded]:
        """The frames that FFmpeg passed over between two packets, on its way to a new cluster."""
        source, base, start = (
            self._media.source,
            self._media.start,
            max(start, end - _CLUSTER_BYTES),
        )
        head = source.peek_aside(base + (before.pos or 0), BLOCK_HEAD_BYTES)
        if len(head) < BLOCK_HEAD_BYTES or before.pts is None:
            return
        blocks = blocks_after_damage(source.peek_aside(base + start, end - start), head[0])
        blocks, frames = blocks[-_CLUSTER_PACKETS:], []
        try:
            for block in blocks:
                frames += self._stream.codec_context.decode(av.Packet(block.packet))
        except av.FFmpegError:
            return
        lengths = [frame.samples / max(frame.sample_rate, 1) for frame in frames]
        if not frames:
            return
        if after.pts is not None:
            stamp = after.pts * self._tick - sum(lengths)
        else:  # in the last cluster, whose own start may be lost too
            stamp = (before.pts + blocks[0].ticks - block_ticks(head)) * self._tick
            if stamp + sum(lengths) < self.stated_end - SHORT_SECONDS:
                stamp = self.stated_end - sum(lengths)
        for frame, seconds in zip(frames, lengths, strict=True):
            yield Decoded(frame, stamp, seconds, False, False, 0)
            self.stamp = stamp = stamp + seconds

    def count_rest(self, timeline: Timeline) -> None:
        """Add the length of the packets that are left, without decoding them."""
        with contextlib.suppress(*_DEMUX_ERRORS):
            for packet in self._packets:
                seconds = (packet.duration or 0) * self._tick
                rounded = abs(seconds - self.frame_seconds) < self._tick
                believed = 0 < seconds <= _LONGEST_PACKET_SECONDS and not rounded
                if packet.size:
                    timeline.skip(seconds if believed else self.frame_seconds)
