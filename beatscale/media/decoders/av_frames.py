"""PyAV's frames as blocks of stereo, with as little Python for each frame as can be."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import av
import numpy as np
from av.audio.plane import AudioPlane

from ...core.arrays import Floats
from ..containers.ogg.codecs import Codec
from ..pcm import BLOCK_VALUES, PcmBlock, fold_channels, tame, to_stereo
from ..timeline import Timeline

_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}


class Gathered:
    """Frames of one format, kept until there are enough for a block."""

    def __init__(self, first: Any) -> None:
        self.rate, self.channels = first.sample_rate, len(first.layout.channels)
        self._format, self._layout = first.format.name, first.layout.name
        self._planar = first.format.is_planar
        self._type = np.dtype(_TYPES[self._format.removesuffix("p")])
        self._enough = BLOCK_VALUES // max(self.channels, 2)
        self._frames: list[Any] = []
        self._samples = 0

    @property
    def seconds(self) -> float:
        return float(self._samples / self.rate)

    def takes(self, frame: Any) -> bool:
        """Whether the frame has the format of the others, and there is room for it."""
        return bool(
            self._samples < self._enough
            and frame.sample_rate == self.rate
            and frame.format.name == self._format
            and frame.layout.name == self._layout
        )

    def add(self, frame: Any) -> None:
        self._frames.append(frame)
        self._samples += frame.samples

    def _plane(self, index: int, values: int) -> Any:
        """One plane of all the frames. It has `values` numbers for each sample."""
        # Never `frame.planes` or `to_ndarray`: before PyAV 18.1 they count planes up to a null
        # pointer, which a frame of eight or more lacks, and so they kill the process.
        size = values * self._type.itemsize
        parts = [memoryview(AudioPlane(f, index))[: f.samples * size] for f in self._frames]
        array = np.frombuffer(b"".join(parts), self._type)
        if self._type.kind == "f":
            return array if self._type.itemsize == 4 else array.clip(-1e9, 1e9).astype(np.float32)
        scaled = array * np.float32(2.0 ** (1 - 8 * self._type.itemsize))
        return np.asarray(scaled - 1 if self._type.kind == "u" else scaled, np.float32)

    def stereo(self) -> Floats:
        with np.errstate(all="ignore"):  # damage may decode to anything
            if self._planar:
                return fold_channels([self._plane(index, 1) for index in range(self.channels)])
            return to_stereo(self._plane(0, self.channels).reshape(-1, self.channels).copy())

    def play(self, timeline: Timeline) -> Iterator[PcmBlock]:
        if timeline.wants(self.seconds):
            yield from timeline.play(tame(self.stereo(), timeline.warnings), self.rate)
        else:
            timeline.skip(self.seconds)


def decode_packets(codec: Codec, packets: list[bytes]) -> Iterator[Floats]:
    """The samples of an Ogg stream's packets. A packet that fails gives its length in silence."""
    context = av.CodecContext.create(codec.ffmpeg_name, "r")
    context.extradata, context.thread_count = codec.extradata(), 1
    try:
        context.open()
    except (av.FFmpegError, ValueError):
        return
    gathered, before = None, None
    for packet in [*packets, None]:  # None asks for what the decoder still holds
        try:
            frames, lost = context.decode(packet and av.Packet(packet)), 0
        except av.FFmpegError:
            frames, lost = [], codec.count([packet], before) if packet else 0
        before = packet
        for frame in frames:
            if gathered and not gathered.takes(frame):
                yield gathered.stereo()
                gathered = None
            gathered = gathered or Gathered(frame)
            gathered.add(frame)
        if gathered and (lost or not packet):
            yield gathered.stereo()
            gathered = None
        if lost:
            yield np.zeros((lost, 2), np.float32)
