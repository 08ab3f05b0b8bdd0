"""The table of codecs, and a source's audio as the detectors get it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator

from ..errors import FormatError
from ..media.decoders import has_ffmpeg, open_decoder
from ..media.pcm import Decoder
from ..media.sniff import ADTS, MP4, UNKNOWN, Media, refuse_other_content, sniff
from ..media.source import Source, SourceLike, open_source
from .granules import CodedStream
from .mp3.stream import MP3_ONLY, Stream, find_mp3, layer3


def _find_aac(media: Media) -> CodedStream | None:
    """Its modules load on first use, so that a program that reads only MP3 starts no slower."""
    if media.format == MP4:
        from .aac.mp4 import find_aac_in_mp4

        return find_aac_in_mp4(media)
    if media.format in (ADTS, UNKNOWN):
        from .aac.adts import find_adts

        return find_adts(media)
    return None


# Each looks for its own audio in the media. The first that finds some has the file.
CODECS: tuple[Callable[[Media], CodedStream | None], ...] = (find_mp3, _find_aac)


class Audio:
    """`stream` is None where none of our codecs reads the audio, so that there is only PCM."""

    def __init__(
        self,
        name: str,
        format: str,
        make_decoder: Callable[[], Decoder],
        stream: CodedStream | None = None,
        media: Media | None = None,
    ) -> None:
        self.name, self.format, self.stream, self.media = name, format, stream, media
        self._make_decoder = make_decoder
        self._decoder: Decoder | None = None

    def has_decoder(self) -> bool:
        """False where `decoder` would fail for want of PyAV. Opens and imports nothing."""
        if self.stream is not None:
            return self.stream.has_decoder()
        return self.media is None or self.media.libsndfile or has_ffmpeg()

    def decoder(self) -> Decoder:
        """Opened once, so that the probe and a detector share it."""
        self._decoder = self._decoder or self._make_decoder()
        return self._decoder

    def refusal(self, reader: str, formats: str) -> FormatError:
        """The error for a `reader` that takes nothing but `formats`."""
        others = "'tbd', 'pbd'" if self.stream and self.stream.has_lines else "'pbd'"
        return FormatError(
            f"{self.name}: is {self.format}, and {reader} reads only {formats}; "
            f"use the detector {others} or 'auto'"
        )

    def mp3(self, reader: str) -> Stream:
        """The stream, for a `reader` that takes nothing but MP3."""
        if (stream := layer3(self.stream)) is None:
            raise self.refusal(reader, MP3_ONLY)
        return stream


def find_audio(source: Source) -> Audio:
    """Raises FormatError if the source is certainly not audio."""
    media = sniff(source)
    for find in CODECS:
        if stream := find(media):
            return Audio(source.name, stream.format, stream.decoder, stream, media)
    refuse_other_content(media)
    return Audio(source.name, media.format, lambda: open_decoder(media), None, media)


@contextlib.contextmanager
def open_audio(source: SourceLike) -> Iterator[Audio]:
    with open_source(source) as opened:
        yield find_audio(opened)
