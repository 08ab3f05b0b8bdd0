"""From a detector's declared cost to seconds and bytes, for this file on this machine."""

from __future__ import annotations

from typing import NamedTuple

from ..codecs.audio import Audio
from ..detectors.detector import Cost
from .machine import State


class Estimate(NamedTuple):
    seconds: float
    memory: int  # bytes beyond the import


_SKIP_PER_MEGABYTE = 20  # frames outside the window are still counted
# pbd's time on other formats, against an MP3 at 128 kbit/s
_DECODERS = {"WAV": 0.55, "AIFF": 0.55, "AU": 0.55, "CAF": 0.55, "FLAC": 1.2, "Ogg": 1.3}
_OTHER_DECODER = 1.4
_FFMPEG_MEMORY = 50e6
_MEGABYTES_PER_SECOND = 0.016


def estimate(cost: Cost, audio: Audio, whole: float, part: float, state: State) -> Estimate:
    """For `part` seconds of a source that lasts `whole` seconds."""
    memory = 0.0
    if audio.stream is None:
        per_second = cost.scalar_per_second + cost.scalar_per_megabyte * _MEGABYTES_PER_SECOND
        scalar = per_second * part * _DECODERS.get(audio.format, _OTHER_DECODER)
        memory = 0.0 if audio.media and audio.media.libsndfile else _FFMPEG_MEMORY
    else:
        megabytes, share = audio.stream.size / 1e6, part / max(whole, 1e-9)
        scalar = cost.scalar_per_second * part + cost.scalar_per_megabyte * megabytes * share
        scalar += _SKIP_PER_MEGABYTE * megabytes * (1 - share)
    seconds = (cost.scalar_fixed + scalar) * state.speed.scalar
    seconds += cost.vector_per_second * part * state.speed.vector
    memory += cost.memory_fixed + cost.memory_per_second * part
    return Estimate(seconds * state.slowdown, int(memory))
