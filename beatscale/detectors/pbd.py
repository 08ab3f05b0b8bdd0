"""The PCM-domain detector: decoded audio of any format. Decoders load on first use."""

from ..audio.pcm import Decoder
from ..audio.sniff import Media
from ..errors import FormatError
from ..features.rows import Features
from ..features.spectrum import pcm_rows


def open_decoder(media: Media) -> Decoder:
    from ..audio import sndfile

    if media.stream is not None:
        return sndfile.MpegDecoder(media.stream)
    what = f"is {media.format}"
    if media.libsndfile:
        try:
            return sndfile.FileDecoder(media)
        except sndfile.DecoderError as error:
            what += f" that libsndfile refuses ({sndfile.cause(error)})"
    try:
        from ..audio.ffmpeg import FFmpegDecoder
    except ImportError:
        advice = "for what else FFmpeg reads, install the av extra: beatscale[av]"
        raise FormatError(f"{media.source.name}: {what}; {advice}") from None
    return FFmpegDecoder(media, what)


def features(media: Media, start: float, stop: float) -> Features:
    return pcm_rows(open_decoder(media), start, stop)
