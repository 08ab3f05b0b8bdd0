"""Decoding through PyAV, the `av` extra: AAC, M4A and the rest of what FFmpeg reads."""

from __future__ import annotations

import collections
import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import Any

import av

from ...core import limits
from ...errors import BeatscaleError, FormatError
from ..checks import check_format
from ..clock import late_audio_warnings
from ..containers.mp4.edits import Pause, find_pauses
from ..containers.mp4.fragments import skip_broken_fragments
from ..containers.mp4.movie import Movie
from ..pcm import PcmBlock
from ..sniff import MP4, Media
from ..timeline import Timeline
from .av_clock import Decoded, find_holes
from .av_file import file_for_pyav
from .av_frames import Gathered
from .av_track import SHORT_SECONDS, Track
from .walked import WalkingDecoder

# Formats that name other files or addresses, and MP3, which our reader has found none of.
_REFUSED = {"hls", "applehttp", "dash", "concat", "imf", "sdp", "rtp", "rtsp", "vobsub", "mp3"}
OPTIONS = {
    "protocol_whitelist": "none",  # no protocol has this name, so nothing further can be opened
    "format_whitelist": ",".join(sorted(set(av.formats_available) - _REFUSED)),
}
# Before 19, PyAV must be told to bear with tags that are not UTF-8. From then on it always does.
ANY_TAGS = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}


class FFmpegDecoder(WalkingDecoder):
    """`what` says what the media is, for errors."""

    def __init__(self, media: Media, what: str) -> None:
        self._media, self._what = media, what
        movie = Movie(media.source, media.start) if media.format == MP4 else None
        self._in_fragments = bool(movie and movie.in_fragments)
        self._patches = skip_broken_fragments(movie) if movie and self._in_fragments else {}
        self._pauses = find_pauses(movie) if movie else []
        with self._open() as container:
            stated = max(container.duration or 0, 0) / av.time_base
        super().__init__(media, stated)

    @contextlib.contextmanager
    def _open(self) -> Iterator[Any]:
        name = self._media.source.name
        file = file_for_pyav(self._media.source, self._media.start, self._patches)
        try:
            container = av.open(file, "r", container_options=OPTIONS, **ANY_TAGS)
        except (av.FFmpegError, OSError, ValueError) as error:
            raise FormatError(f"{name}: {self._what}, and FFmpeg cannot read it") from error
        with container:
            if not container.streams.audio:
                raise FormatError(f"{name}: is {container.format.long_name}, with no audio")
            try:
                yield container
            except OSError as error:
                raise BeatscaleError(f"{name}: cannot be read: {error}") from error

    def _measure(self, timeline: Timeline) -> None:
        with self._open() as container:
            Track(container, self._media, self._in_fragments).count_rest(timeline)

    def _walk(self, timeline: Timeline) -> Iterator[PcmBlock]:
        with self._open() as container:
            track = Track(container, self._media, self._in_fragments)
            yield from self._play(track, timeline)
        if not timeline.time:
            raise FormatError(f"{self._name}: {self._what}, and FFmpeg decodes no audio from it")

    def _play(self, track: Track, timeline: Timeline) -> Iterator[PcmBlock]:
        gathered, decoded = None, track.decode()
        wanted = itertools.takewhile(lambda _: not timeline.past_window, decoded)
        pauses, before = collections.deque(self._pauses), None
        for lost, item in find_holes(wanted, track.start, track.jitter):
            paused = _left_out(pauses, before, item) if pauses and lost is None else 0
            before = item
            if gathered is None or lost is not None or paused or not gathered.takes(item.frame):
                if gathered:
                    yield from gathered.play(timeline)
                elif (video := track.video_start) is not None and item.stamp is not None:
                    timeline.warnings += late_audio_warnings(item.stamp - (lost or 0) - video)
                gathered = Gathered(item.frame)
                check_format(self._name, gathered.rate, gathered.channels)
                yield from timeline.silence(paused, gathered.rate)
                if lost is not None:
                    yield from timeline.hole(lost, gathered.rate, item.bytes_before)
                    if lost > 0 and not track.stamped:  # FFmpeg may have passed over more
                        timeline.unmeasured_hole()
            gathered.add(item.frame)
        stopped_early = not track.ended
        if gathered:
            yield from gathered.play(timeline)
        if not stopped_early:
            if track.broke_off or track.stamp < track.stated_end - SHORT_SECONDS:
                timeline.cut_short()
            return
        timeline.skip(track.frame_seconds)  # of the frame that was decoded to no purpose
        if 0 < (rest := track.stated_end - track.stamp) < limits.MAX_SECONDS - timeline.time:
            timeline.skip(rest)
        else:
            track.count_rest(timeline)


def _left_out(pauses: collections.deque[Pause], before: Decoded | None, item: Decoded) -> int:
    """The samples of the pauses between two frames, if FFmpeg gave none for them.

    Up to PyAV 18 it fills a pause with whole frames. From 19 on, only its timestamps step.
    """
    if before is None or before.stamp is None or item.stamp is None:
        return 0
    frames = 0
    while pauses and pauses[0].time < item.stamp:
        frames += math.ceil(pauses.popleft().seconds / item.seconds)
    stepped = item.stamp - before.stamp - before.seconds > item.seconds / 2
    return int(frames * item.frame.samples) if stepped else 0
