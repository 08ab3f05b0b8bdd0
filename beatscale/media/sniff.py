"""Tell what a source holds from its content; its name plays no part."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..core import limits
from ..errors import FormatError
from .containers.riff.chunks import file_form
from .containers.tag_spans import TagSkipper, audio_end
from .source import Source

UNKNOWN = "in no audio format that beatscale knows"
MP4, ADTS = "MP4/M4A", "AAC"
_WAVE_MPEG_CODES = (0x50, 0x55)
_HEAD_BYTES = 1024  # enough for every signature below

_LIBSNDFILE = [
    (rb"(RIFF|RIFX|RF64|BW64)....WAVE|riff\x2e\x91", "WAV"),
    (rb"fLaC", "FLAC"),
    (rb"OggS", "Ogg"),
    (rb"FORM....(AIF[FC]|8SVX|16SV)", "AIFF"),
    (rb"caff\0", "CAF"),
    (rb"\.snd\0|dns\..\0", "AU"),
    (rb"NIST_1A", "NIST SPHERE"),
]
_FFMPEG = [
    (rb"....ftyp", MP4),
    (rb"\x1a\x45\xdf\xa3", "Matroska/WebM"),
    (rb"\x30\x26\xb2\x75\x8e\x66", "WMA"),
    (rb"RIFF....AVI ", "AVI"),
    (rb"FLV\x01", "FLV"),
    (rb"\0\0\x01\xba", "an MPEG program stream"),
    (rb"(\x47.{187}){3}", "an MPEG transport stream"),
    (rb"MAC ", "Monkey's Audio"),
    (rb"wvpk", "WavPack"),
    (rb"MPCK|MP\+\x07", "Musepack"),
    (rb"TTA1", "TTA"),
    (rb"DSD |FRM8", "DSD"),
    (rb"#!AMR", "AMR"),
    (rb"ADIF", "AAC in ADIF"),
]
# Looked at only when no frames are found: any of these may be junk before an MP3.
_NOT_AUDIO = [
    (rb"\xff\xd8\xff", "a JPEG picture"),
    (rb"\x89PNG", "a PNG picture"),
    (rb"GIF8[79]a", "a GIF picture"),
    (rb"RIFF....WEBP", "a WebP picture"),
    (rb"%PDF", "a PDF document"),
    (rb"PK\x03\x04", "a ZIP archive"),
    (rb"(\xef\xbb\xbf)?(#EXTM3U|\[playlist\]|ffconcat)", "a playlist"),
    (rb"(\xff\xfe|\xfe\xff)(.\0|\0.){4}|[\t\n\r -\xfe]+\Z", "text"),
]


class Media(NamedTuple):
    source: Source
    format: str  # for people
    start: int = 0  # offset after any leading tags
    bare_end: int | None = None  # where the bytes end in which a codec's bare frames may lie
    libsndfile: bool = False  # whether to try it before FFmpeg


def _match(table: list[tuple[bytes, str]], head: bytes) -> str | None:
    return next((name for pattern, name in table if re.match(pattern, head, re.DOTALL)), None)


def libsndfile_format(head: bytes) -> str | None:
    """The name of the format that starts with `head`, if it is one that libsndfile reads."""
    return _match(_LIBSNDFILE, head)


def _mpeg_in_wave(source: Source, position: int) -> tuple[int, int] | None:
    """The span of a WAV file's data, if that is MPEG audio."""
    form = file_form(source, position)
    chunks = form.up_to_audio()
    if b"fmt " not in chunks or form.number(chunks[b"fmt "].start, 2) not in _WAVE_MPEG_CODES:
        return None
    if (audio := chunks.get(b"data")) is None:
        return 0, audio_end(source, 0)
    fits = audio.size and audio.end <= source.size  # a recorder that was stopped leaves no size
    return audio.start, audio.end if fits else audio_end(source, audio.start)


def _is_adts(source: Source, position: int) -> bool:
    for count in range(3):
        head = source.peek(position, 6)
        if len(head) < 6:
            return count > 0
        length = int.from_bytes(head[3:], "big") >> 5 & 0x1FFF
        if head[0] != 0xFF or head[1] & 0xF6 != 0xF0 or length < 7:
            return False
        position += length
    return True


def sniff(source: Source) -> Media:
    """The container, by its signature. Bare frames have none: the codecs look for those."""
    if not source.size:
        raise FormatError(f"{source.name}: is empty")
    tags, start = TagSkipper(source), 0
    head = source.peek(0, _HEAD_BYTES)
    for _ in range(limits.MAX_BREAKS):
        if not head.startswith(b"ID3") or (after := tags.skip(start)) == start:
            break
        start, head = after, source.peek(after, _HEAD_BYTES)

    span = None
    if _is_adts(source, start):
        return Media(source, ADTS, start)
    if not head.startswith(b"\xff"):  # spares an ordinary MP3 the patterns' compilation
        if name := _match(_FFMPEG, head):
            return Media(source, name, start)
        if name := libsndfile_format(head):
            span = _mpeg_in_wave(source, start) if head.startswith(b"RIFF") else None
            if span is None:
                return Media(source, name, start, libsndfile=True)
    start, end = span or (start, audio_end(source, start))
    return Media(source, UNKNOWN, start, end)


def refuse_other_content(media: Media) -> None:
    """For media in which no codec has found frames: a FormatError if it is certainly not audio."""
    source, start, end = media.source, media.start, media.bare_end
    if media.format != UNKNOWN or end is None:
        return
    head = source.peek(start, _HEAD_BYTES)
    if start >= end or ((start or end < source.size) and not head[: end - start].strip(b"\0")):
        raise FormatError(f"{source.name}: holds only tags, and no audio")
    if name := _match(_NOT_AUDIO, head):
        raise FormatError(f"{source.name}: is {name}, not audio")
