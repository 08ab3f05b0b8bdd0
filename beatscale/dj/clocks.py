"""The seconds to add to our times, so that they are a DJ program's. See docs/dj.md."""

from __future__ import annotations

from ..codecs.audio import open_audio
from ..codecs.mp3.stream import layer3
from ..media.source import SourceLike


def serato_shift(source: SourceLike) -> float:
    with open_audio(source) as audio:
        if (stream := layer3(audio.stream)) is None:
            return 0.0
        header = stream.header
        opening = header.samples if any(stream.info) else 0
        return (opening + stream.info.skipped_samples) / header.sample_rate
