"""Decoding through libsndfile: WAV, FLAC, Ogg and their kin."""

from __future__ import annotations

import io
import math
import os
import re
from collections.abc import Iterator
from typing import Any

import soundfile

from ..errors import FormatError
from .checks import check_duration, check_format
from .pcm import BLOCK_VALUES, LEAD_IN_SECONDS, PcmBlock, tame, to_stereo
from .sniff import Media
from .source import Window

_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports SF_COUNT_MAX
_PLACEHOLDER_SIZE = 0x7FFF0000  # and up: what programs put in a header that they write to a pipe
DESCRIPTORS_WORK = os.name != "nt"  # libsndfile's manual: not across different C runtimes

DecoderError = soundfile.SoundFileError


def cause(error: Exception) -> str:
    return str(getattr(error, "error_string", error)).removeprefix("Error : ").rstrip(".")


class SoundFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # Otherwise soundfile seeks after every read, which restarts a lossy decoder.
        return False


def read_blocks(file: Any, count: int) -> Iterator[Any]:
    step = BLOCK_VALUES // max(file.channels, 2)
    while count > 0 and len(part := file.read(min(step, count), "float32", always_2d=True)):
        count -= len(part)
        yield part


class FileDecoder:
    """Raises DecoderError if libsndfile does not take the file."""

    def __init__(self, media: Media) -> None:
        self._media = media
        with self._open() as file:
            check_format(media.source.name, file.samplerate, file.channels)
            self._frames, self._rate = file.frames, file.samplerate
        known = 0 < self._frames < _UNKNOWN_LENGTH
        self.duration = self._frames / self._rate if known else 0.0
        self.warnings: list[str] = []
        check_duration(media.source.name, self.duration)

    def _open(self) -> Any:
        descriptor = None if self._media.start else self._media.source.descriptor()
        if descriptor is None or not DESCRIPTORS_WORK:
            return SoundFile(io.BufferedReader(Window(self._media.source, self._media.start)))
        # With a descriptor there are no callbacks into Python, and so no need for the GIL.
        os.lseek(descriptor, 0, os.SEEK_SET)
        return SoundFile(os.dup(descriptor))

    def estimated_duration(self) -> float:
        return self.duration or self._media.source.size / 16_000

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        name, rate = self._media.source.name, self._rate
        done = int(min(max(start - LEAD_IN_SECONDS, 0), self.duration) * rate)
        last = int(min((stop + LEAD_IN_SECONDS) * rate, self._frames))
        try:
            with self._open() as file:
                if 0 < done < last:
                    file.seek(done)
                for part in read_blocks(file, last - done):
                    check_duration(name, done / rate)
                    yield PcmBlock(to_stereo(tame(part, self.warnings)), rate, done / rate)
                    done += len(part)
                log = file.extra_info
        except DecoderError as error:
            log = ""
            if not done:
                raise FormatError(
                    f"{name}: damaged {self._media.format}: {cause(error)}"
                ) from error
        if _log_says_cut(log) or (done < last and self.duration):
            self.warnings.append(f"the file is cut short or damaged at {done / rate:.2f} s")
        if done < last or not self.duration:
            self.duration = done / rate


def _log_says_cut(log: str) -> bool:
    """libsndfile corrects the length of a cut WAV or AIFF file, and only logs that it has."""
    sizes = re.findall(r"^ *(?:data|SSND) : (\d+) \(should be", log, re.MULTILINE)
    return any(0 < int(size) < _PLACEHOLDER_SIZE for size in sizes)
