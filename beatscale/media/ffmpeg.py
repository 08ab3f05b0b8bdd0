"""Decoding through PyAV, the `av` extra: AAC, M4A and the rest of what FFmpeg reads."""

from __future__ import annotations

import contextlib
import io
import math
from collections.abc import Iterator
from typing import Any

import av
import numpy as np

from ..core.arrays import Floats
from ..errors import FormatError
from .checks import check_duration, check_format
from .pcm import BLOCK_VALUES, LEAD_IN_SECONDS, PcmBlock, tame, to_stereo
from .sniff import Media
from .source import Window

# Formats that name other files or addresses, and MP3, which our reader has found none of.
_REFUSED = {"hls", "applehttp", "dash", "concat", "imf", "sdp", "rtp", "rtsp", "vobsub", "mp3"}
_OPTIONS = {
    "protocol_whitelist": "none",  # no protocol has this name, so nothing further can be opened
    "format_whitelist": ",".join(sorted(set(av.formats_available) - _REFUSED)),
}


def _to_floats(frame: Any) -> Floats:
    """[sample, channel]"""
    array = frame.to_ndarray()
    array = array.T if frame.format.is_planar else array.reshape(frame.samples, -1)
    if array.dtype.kind == "f":
        return np.asarray(array, np.float32)
    half = np.float32(2.0 ** (8 * array.itemsize - 1))
    return np.asarray(array.astype(np.float32) / half - (array.dtype.kind == "u"), np.float32)


class FFmpegDecoder:
    def __init__(self, media: Media, what: str) -> None:
        self._media, self._what = media, what
        self.warnings: list[str] = []
        with self._open() as container:
            self.duration = max(container.duration or 0, 0) / av.time_base
        check_duration(media.source.name, self.duration)

    @contextlib.contextmanager
    def _open(self) -> Iterator[Any]:
        file = io.BufferedReader(Window(self._media.source, self._media.start))
        name = self._media.source.name
        try:
            container = av.open(file, "r", container_options=_OPTIONS, metadata_errors="ignore")
        except (av.FFmpegError, OSError, ValueError) as error:
            raise FormatError(f"{name}: {self._what}, and FFmpeg cannot read it") from error
        with container:
            if not container.streams.audio:
                raise FormatError(f"{name}: is {container.format.long_name}, with no audio")
            yield container

    def estimated_duration(self) -> float:
        return self.duration or self._media.source.size / 16_000

    def _frames(self, container: Any) -> Iterator[Any]:
        damaged = 0
        try:
            for packet in container.demux(audio=0):
                try:
                    yield from packet.decode()
                except av.FFmpegError:
                    damaged += 1
        except (av.FFmpegError, ValueError, IndexError):
            self.warnings.append("the file is cut short or damaged")
        if damaged:
            self.warnings.append(f"skipped damaged packets: {damaged}")

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        name, time, first = self._media.source.name, 0.0, 0.0
        parts: list[Floats] = []
        shape = (0, 0)

        def gathered() -> Iterator[PcmBlock]:
            if parts:
                samples = tame(np.concatenate(parts), self.warnings)
                yield PcmBlock(to_stereo(samples), shape[0], first)
                parts.clear()

        with self._open() as container:
            for frame in self._frames(container):
                check_format(name, frame.sample_rate, len(frame.layout.channels))
                check_duration(name, time)
                if time > stop + LEAD_IN_SECONDS and self.duration:
                    break
                if start - LEAD_IN_SECONDS <= time <= stop + LEAD_IN_SECONDS and frame.samples:
                    samples = _to_floats(frame)
                    full = len(parts) * samples.size >= BLOCK_VALUES
                    if full or shape != (frame.sample_rate, samples.shape[1]):
                        yield from gathered()
                    shape, first = (frame.sample_rate, samples.shape[1]), first if parts else time
                    parts.append(samples)
                time += frame.samples / frame.sample_rate
            else:
                self.duration = time
        if not time:
            raise FormatError(f"{name}: {self._what}, and FFmpeg decodes no audio from it")
        yield from gathered()
