"""What a detector can read, and how that is had from a source's audio."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from ..codecs.audio import Audio
from ..codecs.granules import CodedStream
from ..codecs.mp3.stream import MP3_ONLY, Stream, layer3
from ..media.pcm import Decoder

T_co = TypeVar("T_co", covariant=True)


class Input(Generic[T_co]):
    """`take` gives None for audio that is not in one of the `formats`."""

    def __init__(self, formats: str, take: Callable[[Audio], T_co | None]) -> None:
        self._formats, self._take = formats, take

    def is_in(self, audio: Audio) -> bool:
        # Any audio has PCM, and opening its decoder to find that out would cost time.
        return self is PCM or self._take(audio) is not None

    def open(self, audio: Audio, reader: str) -> T_co:
        if (opened := self._take(audio)) is None:
            raise audio.refusal(reader, self._formats)
        return opened


def _envelopes(audio: Audio) -> CodedStream | None:
    return audio.stream if audio.stream and audio.stream.has_envelopes else None


def _lines(audio: Audio) -> CodedStream | None:
    return audio.stream if audio.stream and audio.stream.has_lines else None


ENVELOPES: Input[CodedStream] = Input(MP3_ONLY, _envelopes)
MDCT_BANDS: Input[CodedStream] = Input(f"{MP3_ONLY} and AAC-LC in MP4 or ADTS", _lines)
# For published methods, which are given in terms of an MP3's own fields and lines.
SIDE_INFORMATION: Input[Stream] = Input(MP3_ONLY, lambda audio: layer3(audio.stream))
MP3_LINES: Input[Stream] = Input(MP3_ONLY, lambda audio: layer3(audio.stream))
PCM: Input[Decoder] = Input("any audio", Audio.decoder)
