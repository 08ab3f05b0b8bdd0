"""What the decoders share that walk a file from its start and keep time as they go."""

from __future__ import annotations

import abc
import math
from collections.abc import Iterator

from ...core import limits
from ..pcm import TYPICAL_BYTES_PER_SECOND, PcmBlock
from ..sniff import Media
from ..timeline import Timeline


class WalkingDecoder(abc.ABC):
    """A `pcm.Decoder`. `stated` is the length in seconds that the file claims, or 0.

    That length may be a guess or a lie, so a file that looks too long is measured first.
    """

    def __init__(self, media: Media, stated: float) -> None:
        self._media, self._name = media, media.source.name
        self.duration = stated
        self.warnings: list[str] = []
        if self.estimated_duration() > limits.MAX_SECONDS:
            timeline = Timeline(self._name, math.inf, math.inf)
            self._measure(timeline)
            self.duration = timeline.time

    def estimated_duration(self) -> float:
        return self.duration or self._media.source.size / TYPICAL_BYTES_PER_SECOND

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        timeline = Timeline(self._name, start, stop)
        yield from self._walk(timeline)
        self.duration, self.warnings = timeline.time, timeline.finish()

    def _measure(self, timeline: Timeline) -> None:
        """Take the timeline to the end of the audio, decoding none."""
        for _ in self._walk(timeline):
            pass

    @abc.abstractmethod
    def _walk(self, timeline: Timeline) -> Iterator[PcmBlock]:
        """Play the timeline's window, and take it on to the end of the audio."""
