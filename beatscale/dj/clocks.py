"""The seconds to add to our times in a file, so that they are a DJ program's.

Our clock drops what an encoder put before the music, and these programs play some of it.
docs/dj.md gives the source of each rule.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ..codecs.audio import Audio, open_audio
from ..codecs.mp3.fields import MAX_FRAME_BYTES
from ..codecs.mp3.stream import Stream, layer3
from ..codecs.mp3.xing import parse_info_frame
from ..media.sniff import MP4
from ..media.source import SourceLike

_LAME_TAG = re.compile(rb"(?:LAME|L\d\.\d).{30}(..)", re.DOTALL)  # its checksum ends it
_CRC_POLYNOMIAL = 0xA001  # of CRC-16, lowest bit first
_MIXXX_SHIFTS_AT = (44100, 48000)  # Hz; at other rates it takes Serato's times as they are


class _Mp3Start(NamedTuple):
    """What precedes our time 0, in seconds."""

    opening: float  # the Xing, Info or VBRI frame
    delay: float  # the encoder's and the decoder's, where a tag names it
    rekordbox_plays_opening: bool


def _crc16(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ _CRC_POLYNOMIAL * (crc & 1)
    return crc


def _has_intact_lame_tag(frame: bytes) -> bool:
    tag = _LAME_TAG.search(frame)
    return tag is not None and _crc16(frame[: tag.start(1)]) == int.from_bytes(tag[1], "big")


def _mp3_start(stream: Stream) -> _Mp3Start:
    header = stream.header
    frame = stream.source.peek(stream.first, header.size or MAX_FRAME_BYTES)
    if parse_info_frame(frame, header) is None:
        return _Mp3Start(0.0, 0.0, False)
    delay = stream.info.skipped_samples / header.sample_rate
    return _Mp3Start(header.seconds, delay, b"VBRI" in frame or _has_intact_lame_tag(frame))


def _skipped_priming(audio: Audio) -> float:
    """The seconds at the start of an MP4's track that our reader does not play."""
    if audio.media is None or audio.media.format != MP4:
        return 0.0
    from ..codecs.aac.mp4 import Mp4Stream
    from ..media.containers.mp4.edits import first_edit_seconds
    from ..media.containers.mp4.movie import Movie

    if isinstance(audio.stream, Mp4Stream):
        return audio.stream.programme().skipped
    movie = Movie(audio.media.source, audio.media.start)  # other codecs have only an edit list
    return first_edit_seconds(movie, track) if (track := movie.default_sound()) else 0.0


def _priming_played_by_mixxx(audio: Audio) -> float:
    """On Linux, Mixxx reads MP4 through FFmpeg."""
    if audio.media is None or audio.media.format != MP4:
        return 0.0
    from ..codecs.aac.mp4 import Mp4Stream

    return audio.stream.priming_played_by_ffmpeg() if isinstance(audio.stream, Mp4Stream) else 0.0


def rekordbox_shift(source: SourceLike) -> float:
    """Rekordbox drops no delay and no priming. It plays the opening frame of some MP3s only."""
    with open_audio(source) as audio:
        if (stream := layer3(audio.stream)) is None:
            return _skipped_priming(audio)
        opening, delay, plays_opening = _mp3_start(stream)
        return delay + opening * plays_opening


def traktor_shift(source: SourceLike) -> float:
    """Traktor plays every frame of an MP3."""
    with open_audio(source) as audio:
        if (stream := layer3(audio.stream)) is None:
            return 0.0
        opening, delay, _ = _mp3_start(stream)
        return opening + delay


def serato_shift(source: SourceLike) -> float:
    """So does Serato. Mixxx never plays the first frame, and moves a grid to make up for that.

    At the sample rates where it does not, no grid suits both. Mixxx is then the one to go by, as
    its clock has been measured. The same holds for HE-AAC with iTunes' tag.
    """
    with open_audio(source) as audio:
        if (stream := layer3(audio.stream)) is None:
            return _priming_played_by_mixxx(audio)
        opening, delay, _ = _mp3_start(stream)
        unplayed = 0.0 if stream.header.sample_rate in _MIXXX_SHIFTS_AT else stream.header.seconds
        return opening + delay - unplayed
