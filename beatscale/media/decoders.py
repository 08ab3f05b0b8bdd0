"""Choose the decoder for media that none of our own codecs reads. Each loads on first use."""

from ..errors import FormatError
from .pcm import Decoder
from .sniff import Media


def open_decoder(media: Media) -> Decoder:
    from . import sndfile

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
