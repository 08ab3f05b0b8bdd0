"""Choose the decoder for a source. Each loads on first use."""

from ..errors import FormatError
from .pcm import Decoder
from .sniff import Media


def open_decoder(media: Media) -> Decoder:
    from . import sndfile

    if media.stream is not None:
        return sndfile.MpegDecoder(media.stream)
    what = f"is {media.format}"
    if media.libsndfile:
        try:
            return sndfile.FileDecoder(media)
        except sndfile.DecoderError as error:
            what += f" that libsndfile refuses ({sndfile.cause(error)})"
    try:
        from .ffmpeg import FFmpegDecoder
    except ImportError:
        advice = "for what else FFmpeg reads, install the av extra: beatscale[av]"
        raise FormatError(f"{media.source.name}: {what}; {advice}") from None
    return FFmpegDecoder(media, what)
