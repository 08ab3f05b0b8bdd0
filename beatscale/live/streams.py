"""Recognise what comes through a pipe, and give it in the chunks that a tracker takes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import IO, Any, cast

from ..codecs.audio import find_audio
from ..errors import FormatError
from ..media.containers.riff.header import FORMATS, read_header
from ..media.decoders import has_ffmpeg, lacking_ffmpeg
from ..media.pcm import Unsupported
from ..media.sniff import ADTS, MP4, UNKNOWN, Media, refuse_other_content, sniff
from ..media.source import Source
from .finder import AAC, FrameFinder
from .frames import formats_of
from .pipe import SEARCH_BYTES, Pipe
from .uncompressed import peek_header, plain_samples

Chunks = Iterator[tuple[Any, float | None]]  # bytes and None, or samples and their rate

_HEAD_BYTES = 1024  # enough for any signature
_FIRST_SEARCH_BYTES = 1 << 17  # a stream with no frames in these is offered to FFmpeg


def _find_frames(pipe: Pipe, most: int) -> str:
    """The format of the frames that start within `most` bytes, if any. The pipe stays as it is."""
    finder, seen = FrameFinder(), bytearray()
    while not finder.format and len(seen) < most:
        seen += (data := pipe.read())
        finder.add(memoryview(data), final=not data)
        if not data:
            break
    pipe.unread(seen)
    return finder.format


def _samples(pipe: Pipe, media: Media) -> Chunks:
    """Raises Unsupported if FFmpeg is needed and is not there, or finds no audio."""
    if media.format == "Ogg":
        from .ogg import has_known_codec, ogg_samples

        if has_known_codec(pipe):
            yield from ogg_samples(pipe)
            return
    if not has_ffmpeg():
        raise Unsupported
    from .decoded import decoded_samples

    yield from decoded_samples(pipe, media)


def _file_samples(pipe: Pipe, start: int) -> Chunks:
    """A file that can seek is decoded as `detect` decodes it, from the offset `start`."""
    pipe.file.seek(start)
    audio = find_audio(Source(pipe.name, cast(IO[bytes], pipe.file)))
    for block in audio.decoder().blocks(0, math.inf):
        yield block.samples, block.rate


def _require_pbd(pipe: Pipe, format: str, detector: str | None) -> None:
    if detector not in (None, "pbd"):
        reads = " and ".join(formats_of(detector or ""))
        others = "'tbd' or 'pbd'" if format == AAC else "'pbd'"
        raise FormatError(
            f"{pipe.name}: is {format}, and '{detector}' reads only {reads}; "
            f"use the detector {others}"
        )


def _unreadable(pipe: Pipe, format: str) -> FormatError:
    if format in FORMATS and read_header(pipe.peek, format) is None:
        return FormatError(f"{pipe.name}: is {format}, but its header is cut short or damaged")
    if not has_ffmpeg():
        return lacking_ffmpeg(pipe.name, f"is {format}")
    hint = "; through a pipe, its index must come first" if format == MP4 else ""
    return FormatError(f"{pipe.name}: is {format}, and FFmpeg decodes no audio from it{hint}")


def chunks(pipe: Pipe, detector: str | None) -> Chunks:
    """For the detector, or else for "tbd" where that reads the stream, and for "pbd" where not."""
    start = pipe.file.tell() if pipe.file.seekable() else None
    is_empty = not pipe.peek(0, 1)
    pipe.skip_id3()
    if not (head := pipe.peek(0, _HEAD_BYTES)):
        what = "is empty" if is_empty else "holds only tags, and no audio"
        raise FormatError(f"{pipe.name}: {what}")
    media = sniff(Source(pipe.name, memoryview(head)))
    format = media.format
    if header := peek_header(pipe):
        _require_pbd(pipe, format, detector)
        yield from plain_samples(pipe, header)
        return
    if format in (UNKNOWN, ADTS):
        format = _find_frames(pipe, _FIRST_SEARCH_BYTES)
    if not format and detector in (None, "pbd"):
        try:
            yield from _samples(pipe, media)
            return
        except Unsupported:
            pass
    if not (format := format or _find_frames(pipe, SEARCH_BYTES)):
        refuse_other_content(media)
        raise _unreadable(pipe, UNKNOWN)
    if format in formats_of(detector or "tbd"):
        while data := pipe.read():
            yield data, None
        return
    _require_pbd(pipe, format, detector)
    if start is not None and media.format not in (UNKNOWN, ADTS):
        yield from _file_samples(pipe, start)
        return
    try:
        yield from _samples(pipe, media._replace(format=format))
    except Unsupported:
        raise _unreadable(pipe, format) from None
