"""What each detector costs. `python -m benchmarks.probe` holds these constants to real runs."""

from __future__ import annotations

from typing import NamedTuple

from ..audio.sniff import Media
from .machine import State


class Estimate(NamedTuple):
    seconds: float
    memory: int  # bytes beyond the import


class _Cost(NamedTuple):
    """Time is in the jobs of machine.Speed; memory is in bytes, and errs on the high side."""

    scalar_fixed: float
    scalar_per_second: float
    scalar_per_megabyte: float
    vector_per_second: float
    memory_fixed: float
    memory_per_second: float


_COSTS = {
    "cbd": _Cost(80, 1.4, 24, 0.5, 7e6, 9e3),
    "tbd": _Cost(140, 5, 440, 2.4, 12e6, 17e3),
    "pbd": _Cost(320, 76, 2500, 2.4, 24e6, 17e3),
    "cbd-2008": _Cost(100, 0.5, 26, 0, 4e6, 4e3),
    "tbd-2008": _Cost(160, 10, 1500, 0, 8e6, 40e3),
    "pbd-2008": _Cost(320, 125, 2500, 0, 30e6, 60e3),
    "cbd-huffman": _Cost(100, 0.5, 26, 0, 4e6, 4e3),
    "wang-2001": _Cost(160, 20, 1500, 0, 8e6, 6e3),
    "davies-2006": _Cost(320, 120, 2500, 0, 30e6, 50e3),
    "phase-slope": _Cost(320, 700, 2500, 0, 30e6, 40e3),
}
_SKIP_PER_MEGABYTE = 20  # frames outside the window are still counted
# pbd's time on other formats, against an MP3 at 128 kbit/s
_DECODERS = {"WAV": 0.55, "AIFF": 0.55, "AU": 0.55, "CAF": 0.55, "FLAC": 1.2, "Ogg": 1.3}
_OTHER_DECODER = 1.4
_FFMPEG_MEMORY = 50e6
_MEGABYTES_PER_SECOND = 0.016


def estimate(detector: str, media: Media, whole: float, part: float, state: State) -> Estimate:
    """For `part` seconds of a source that lasts `whole` seconds."""
    cost, memory = _COSTS[detector], 0.0
    if media.stream is None:
        per_second = cost.scalar_per_second + cost.scalar_per_megabyte * _MEGABYTES_PER_SECOND
        scalar = per_second * part * _DECODERS.get(media.format, _OTHER_DECODER)
        memory = 0.0 if media.libsndfile else _FFMPEG_MEMORY
    else:
        megabytes, share = media.stream.size / 1e6, part / max(whole, 1e-9)
        scalar = cost.scalar_per_second * part + cost.scalar_per_megabyte * megabytes * share
        scalar += _SKIP_PER_MEGABYTE * megabytes * (1 - share)
    seconds = (cost.scalar_fixed + scalar) * state.speed.scalar
    seconds += cost.vector_per_second * part * state.speed.vector
    memory += cost.memory_fixed + cost.memory_per_second * part
    return Estimate(seconds * state.slowdown, int(memory))
