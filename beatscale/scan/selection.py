"""Which files in a folder a scan takes."""

from __future__ import annotations

import re

from ..codecs.audio import find_audio
from ..errors import BeatscaleError
from ..media.containers.mp4.movie import SOUND, VIDEO, Movie
from ..media.sniff import UNKNOWN
from ..media.source import open_source

# WebM may hold video, but in a collection it is a downloaded song either way.
_AUDIO_SUFFIX = re.compile(
    r"\.(mp[123a]|mpga|wave?|bwf|w64|rf64|flac|og[ga]|opus|spx|aif[fc]?|caf|au|aac|adts|m4[abr]"
    r"|stem\.mp4|3ga|wma|mka|web[ma]|ape|wv|mpc|tta|tak|shn|dsf|dff|amr|awb|e?ac3|dts)\Z",
    re.IGNORECASE,
)
_AUDIO_HEAD = re.compile(
    rb"ID3|\xff[\xe0-\xff]|fLaC|OggS|(RIFF|RF64)....WAVE|FORM....AIF|caff\0|\.snd\0|wvpk", re.DOTALL
)
_MP4_HEAD, _MATROSKA_HEAD = re.compile(rb"....ftyp", re.DOTALL), b"\x1a\x45\xdf\xa3"
_HEAD_BYTES = 12  # enough for those signatures

_MATROSKA_TRACKS_BYTES = 1 << 16  # from the start; the list of tracks comes before any picture
# A CodecID element: its number, its length, and a name that starts with A for audio, V for video.
_MATROSKA_CODEC = re.compile(rb"\x86(?:[\x80-\xff]|\x01\0{6}.)([AV])_[A-Z0-9]{3}", re.DOTALL)


def has_audio_suffix(name: str) -> bool:
    return bool(_AUDIO_SUFFIX.search(name))


def holds_only_audio(path: str) -> bool:
    """By its content. A video is left out, since one film takes as long as dozens of songs."""
    try:
        with open_source(path) as source:
            head = source.peek(0, _HEAD_BYTES)
            if _MP4_HEAD.match(head):
                kinds = {track.kind for track in Movie(source, 0).tracks}
                return SOUND in kinds and VIDEO not in kinds
            if head.startswith(_MATROSKA_HEAD):
                kinds = set(_MATROSKA_CODEC.findall(source.peek(0, _MATROSKA_TRACKS_BYTES)))
                return kinds == {b"A"}
            return bool(_AUDIO_HEAD.match(head)) and find_audio(source).format != UNKNOWN
    except (OSError, BeatscaleError):
        return False
