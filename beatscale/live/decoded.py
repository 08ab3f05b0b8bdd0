"""The samples of any other stream, through PyAV."""

from __future__ import annotations

import re
from collections.abc import Iterator

import av

from ..core.arrays import Floats
from ..errors import FormatError
from ..media.checks import check_format
from ..media.decoders.av_frames import Gathered
from ..media.decoders.av_track import Track
from ..media.decoders.ffmpeg import ANY_TAGS, OPTIONS
from ..media.pcm import Unsupported, tame
from ..media.sniff import Media
from .pipe import SEARCH_BYTES, Pipe

_OPTIONS = {
    **OPTIONS,
    "format_whitelist": OPTIONS["format_whitelist"] + ",mp3",  # for "pbd", and Layers I and II
    "analyzeduration": "500000",  # microseconds heard before the first sample is given; not five s
}
_WAV_OPTIONS = {**_OPTIONS, "ignore_length": "1"}  # PyAV 19 warns of it for other formats
# FFmpeg may fail on what closes a file. Fewer bytes than this, or a tag, are no lost audio.
_TRAILER_BYTES = 1 << 16
_TAG = re.compile(rb"APETAGEX|ID3[\2-\4]\0")


class _Reader:
    """PyAV would lose a Ctrl-C that is raised while it reads, so that ends the stream first."""

    def __init__(self, pipe: Pipe) -> None:
        self._pipe = pipe
        self.seen: bytearray | None = bytearray()  # until the first samples have come
        self.latest = bytearray()  # the bytes among which FFmpeg has stopped
        self.interrupted = False

    def read(self, size: int) -> bytes:
        try:
            data = b"" if self.interrupted else self._pipe.read(size)
        except KeyboardInterrupt:
            self.interrupted, data = True, b""
        self.latest += data
        del self.latest[:-_TRAILER_BYTES]
        if self.seen is not None:
            self.seen += data
            if len(self.seen) > SEARCH_BYTES:
                return b""
        return data


def decoded_samples(pipe: Pipe, media: Media) -> Iterator[tuple[Floats, float]]:
    """`media` is of the stream's first bytes.

    Raises:
        Unsupported: FFmpeg finds no audio. What it has read is back in the pipe.
    """
    is_wave64 = pipe.peek(0, 4) == b"riff"
    options = _WAV_OPTIONS if media.format == "WAV" and not is_wave64 else _OPTIONS
    reader, track = _Reader(pipe), None
    try:
        with av.open(reader, "r", container_options=options, **ANY_TAGS) as container:
            track = Track(container, media, True) if container.streams.audio else None
            for item in track.decode() if track else ():
                reader.seen, gathered = None, Gathered(item.frame)
                check_format(pipe.name, gathered.rate, gathered.channels)
                gathered.add(item.frame)
                yield tame(gathered.stereo(), []), gathered.rate
    except av.FFmpegError:
        pass
    if reader.interrupted:
        raise KeyboardInterrupt
    if reader.seen is not None:
        pipe.unread(reader.seen)
        raise Unsupported
    failed = track and track.broke_off and not _TAG.search(reader.latest)
    if failed and len(pipe.peek(0, _TRAILER_BYTES)) == _TRAILER_BYTES:
        raise FormatError(f"{pipe.name}: is {media.format}, and FFmpeg cannot read it to its end")
