"""The one place that chooses a file format, by the file's content."""

from __future__ import annotations

from collections.abc import Callable

from ..media.sniff import MP4, UNKNOWN, Media, sniff
from ..media.source import Source
from .container import Tags
from .flac import FlacTags
from .id3_store import leading_tags
from .mp3 import Mp3Tags
from .mp4 import Mp4Tags
from .ogg import OggTags
from .riff import RiffTags

_FORMATS: dict[str, Callable[[Media], Tags]] = {
    "FLAC": FlacTags,
    "Ogg": OggTags,
    MP4: Mp4Tags,
    "WAV": RiffTags,
    "AIFF": RiffTags,
}


def find_container(source: Source) -> Media | None:
    """None for an MP3, and for all else that can have no tag of ours but a leading ID3v2."""
    if not source.size:
        return None
    media = sniff(source)
    if media.format == UNKNOWN:  # the sniffer looks straight through a WAV file that holds MP3
        start = sum(map(len, leading_tags(source)))
        head = source.peek(start, 12)
        if head.startswith(b"RIFF") and head.endswith(b"WAVE"):
            return Media(source, "WAV", start)
    return media if media.format in _FORMATS else None


def open_tags(source: Source) -> Tags:
    media = find_container(source)
    return _FORMATS[media.format](media) if media else Mp3Tags(source)
