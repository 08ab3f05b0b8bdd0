"""Choose the decoder for media that none of our own codecs reads. Each loads on first use."""

import contextlib

from ..errors import FormatError
from .pcm import Decoder, Unsupported
from .sniff import Media

_OGG_HEAD_BYTES = 1024  # holds the first page of each stream


def _open_without_ffmpeg(media: Media) -> Decoder:
    if media.format == "FLAC":
        from .flac import FlacDecoder

        return FlacDecoder(media)
    if media.format == "Ogg":
        from .ogg import OggDecoder

        return OggDecoder(media)
    from .sndfile import FileDecoder

    return FileDecoder(media)


def _open_with_ffmpeg(media: Media, what: str) -> Decoder:
    from .ffmpeg import FFmpegDecoder

    return FFmpegDecoder(media, what)


def open_decoder(media: Media) -> Decoder:
    what = f"is {media.format}"
    if media.format == "Ogg" and b"\x80theora" in media.source.peek(media.start, _OGG_HEAD_BYTES):
        with contextlib.suppress(ImportError):  # only FFmpeg tells when the video starts
            return _open_with_ffmpeg(media, what)
    if media.libsndfile:
        try:
            return _open_without_ffmpeg(media)
        except Unsupported as reason:
            what += f" that libsndfile refuses ({reason})"
    try:
        return _open_with_ffmpeg(media, what)
    except ImportError:
        advice = "for what else FFmpeg reads, install the av extra: beatscale[av]"
        raise FormatError(f"{media.source.name}: {what}; {advice}") from None
