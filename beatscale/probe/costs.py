"""From a detector's declared cost to seconds and bytes, for this file on this machine."""

from __future__ import annotations

from typing import NamedTuple

from ..codecs.audio import Audio
from ..detectors.detector import Detector
from ..detectors.inputs import PCM
from ..media.decoders import has_ffmpeg
from ..media.sniff import Media
from .machine import State


class Estimate(NamedTuple):
    seconds: float
    memory: int  # bytes beyond the import


class _Decoding(NamedTuple):
    """In the scalar job of `machine.Speed`, for stereo at about 44.1 kHz."""

    per_second: float
    per_megabyte: float = 0.0


_UNCOMPRESSED, _FLAC = _Decoding(0, 115), _Decoding(0, 1250)
_BY_FORMAT = {"FLAC": _FLAC, **dict.fromkeys(("WAV", "AIFF", "AU", "CAF"), _UNCOMPRESSED)}
# By whether it is Opus, and whether FFmpeg's decoders are there in place of libsndfile's.
_OGG = {
    (False, False): _Decoding(190), (False, True): _Decoding(110),
    (True, False): _Decoding(800), (True, True): _Decoding(220),
}  # fmt: skip
_OGG_HEAD_BYTES = 64  # hold the first packet's signature
_OTHER = _Decoding(260)  # between AAC and ALAC; a size says nothing, as it may be mostly video
_FFMPEG_MEMORY = 50e6


def _decoding(media: Media) -> _Decoding:
    """For audio that none of our codecs reads."""
    if media.format == "Ogg":
        is_opus = b"OpusHead" in media.source.peek(media.start, _OGG_HEAD_BYTES)
        return _OGG[is_opus, has_ffmpeg()]
    return _BY_FORMAT.get(media.format, _OTHER)


def estimate(detector: Detector, audio: Audio, whole: float, part: float, state: State) -> Estimate:
    """For `part` seconds of a source that lasts `whole` seconds."""
    cost, stream, media, share = detector.cost, audio.stream, audio.media, part / max(whole, 1e-9)
    scalar = cost.scalar_fixed + cost.scalar_per_second * part
    memory = cost.memory_fixed + cost.memory_per_second * part
    if stream and (detector.reads is not PCM or stream.costs.decoding is None):
        reading = cost.scalar_per_megabyte * stream.costs.reading
        scalar += stream.size / 1e6 * (reading * share + stream.costs.skipping * (1 - share))
    elif media:
        stated = stream and stream.costs.decoding
        decoding = _Decoding(stated) if stated else _decoding(media)
        scalar += decoding.per_second * part
        scalar += decoding.per_megabyte * media.source.size / 1e6 * share
        if not media.libsndfile or (media.format == "Ogg" and has_ffmpeg()):
            memory += _FFMPEG_MEMORY
    seconds = scalar * state.speed.scalar + cost.vector_per_second * part * state.speed.vector
    return Estimate(seconds * state.slowdown, int(memory))
