"""Choose the decoder for media that none of our own codecs reads. Each loads on first use."""

import contextlib
import sys

from ...errors import FormatError
from ..pcm import Decoder, Unsupported
from ..sniff import Media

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


def has_ffmpeg() -> bool:
    """Whether PyAV is installed. It is not imported, which takes as long as a song does."""
    if "av" in sys.modules:
        return sys.modules["av"] is not None
    import importlib.util

    return importlib.util.find_spec("av") is not None


def lacking_ffmpeg(name: str, what: str) -> FormatError:
    """`what` says what the media is."""
    advice = "for what else FFmpeg reads, install the av extra: beatscale[av]"
    return FormatError(f"{name}: {what}; {advice}")


def open_decoder(media: Media, format: str | None = None) -> Decoder:
    """`format` is for errors, where more is known than the container."""
    what = f"is {format or media.format}"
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
        raise lacking_ffmpeg(media.source.name, what) from None
