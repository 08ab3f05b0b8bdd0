"""Decoding through libsndfile: whole WAV files and their kin, and pieces of FLAC and Ogg."""

from __future__ import annotations

import contextlib
import io
import math
import os
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any

import soundfile

from ...core import limits
from ...core.arrays import Floats
from ...errors import FormatError
from ..checks import check_duration, check_format
from ..containers.riff.unfinished import repair
from ..pcm import (
    BLOCK_VALUES,
    LEAD_IN_SECONDS,
    TYPICAL_BYTES_PER_SECOND,
    PcmBlock,
    Unsupported,
    tame,
    to_stereo,
)
from ..sniff import Media
from ..source import Window

_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports SF_COUNT_MAX
_PLACEHOLDER_SIZE = 0x7F000000  # and up: what programs put in a header that they write to a pipe
DESCRIPTORS_WORK = os.name != "nt"  # libsndfile's manual: not across different C runtimes

DecoderError = soundfile.SoundFileError


def cause(error: Exception) -> str:
    return str(getattr(error, "error_string", error)).removeprefix("Error : ").rstrip(".")


class SoundFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # Otherwise soundfile seeks after every read, which restarts a lossy decoder.
        return False

    def can_seek(self) -> bool:
        return bool(super().seekable())


def read_blocks(file: Any, count: int) -> Iterator[Any]:
    step = BLOCK_VALUES // max(file.channels, 2)
    while count > 0 and len(part := file.read(min(step, count), "float32", always_2d=True)):
        count -= len(part)
        yield part


def check_opens(header: bytes) -> None:
    """Raises Unsupported if libsndfile refuses a file that starts so."""
    try:
        SoundFile(io.BytesIO(header)).close()
    except DecoderError as error:
        raise Unsupported(cause(error)) from error


class Scratch(contextlib.AbstractContextManager["Scratch"]):
    """A place for small files of our own making, from which libsndfile decodes them.

    It reads them through a descriptor where it can. Its other way, calling back into Python, takes
    the GIL and swallows Ctrl-C.
    """

    def __init__(self) -> None:
        self._file: IO[bytes]
        if not DESCRIPTORS_WORK:
            self._file = io.BytesIO()
        elif hasattr(os, "memfd_create"):
            self._file = io.FileIO(os.memfd_create("beatscale"), "r+")
        else:
            import tempfile

            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def decode(self, parts: Iterable[bytes | memoryview], count: int) -> Iterator[Floats]:
        """Up to `count` samples of the file that `parts` make up, as blocks of stereo."""
        self._file.seek(0)
        self._file.writelines(parts)
        self._file.truncate()
        self._file.seek(0)
        with SoundFile(os.dup(self._file.fileno()) if DESCRIPTORS_WORK else self._file) as file:
            yield from map(to_stereo, read_blocks(file, count))


class FileDecoder:
    """Raises Unsupported if libsndfile does not take the file."""

    def __init__(self, media: Media) -> None:
        self._media, self._repair = media, repair(media.source, media.start)
        self.warnings: list[str] = []
        try:
            with self._open() as file:
                check_format(media.source.name, file.samplerate, file.channels)
                self._rate = file.samplerate
                self._frames = file.frames if self._holds_what_it_states(file) else _UNKNOWN_LENGTH
        except DecoderError as error:
            raise Unsupported(cause(error)) from error
        self.duration = self._frames / self._rate if self._frames < _UNKNOWN_LENGTH else 0.0
        check_duration(media.source.name, self.duration)

    def _open(self) -> Any:
        source, start, patches = self._media.source, self._media.start, self._repair.patches
        descriptor = None if start or patches else source.descriptor()
        if descriptor is None or not DESCRIPTORS_WORK:
            return SoundFile(io.BufferedReader(Window(source, start, patches)))
        # With a descriptor there are no callbacks into Python, and so no need for the GIL.
        os.lseek(descriptor, 0, os.SEEK_SET)
        return SoundFile(os.dup(descriptor))

    def _holds_what_it_states(self, file: Any) -> bool:
        """Only a length past the limit is checked, since the file would be refused for it."""
        limit = int(limits.MAX_SECONDS * self._rate)
        if file.frames <= limit or not file.can_seek():
            return bool(file.frames <= max(limit, 8 * self._media.source.size))  # a bit a sample
        with contextlib.suppress(DecoderError):
            file.seek(limit)
            return len(file.read(1, "float32")) == 1
        return False

    def estimated_duration(self) -> float:
        return self.duration or self._media.source.size / TYPICAL_BYTES_PER_SECOND

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        name, rate, known = self._media.source.name, self._rate, self._frames < _UNKNOWN_LENGTH
        first = int(min(max(start - LEAD_IN_SECONDS, 0) * rate, self._frames))
        last = int(min((stop + LEAD_IN_SECONDS) * rate, self._frames))
        # Where the length is unknown, only reading to the end tells it.
        end, done, log = last if known else self._frames, 0, ""
        self.warnings = list(self._repair.warnings)
        try:
            with self._open() as file:
                if first >= end:
                    done = end
                elif first and known and file.can_seek():  # GSM and some ADPCM cannot
                    done = file.seek(first)
                may_be_wild = file.subtype in ("FLOAT", "DOUBLE")
                for part in read_blocks(file, end - done):
                    offset, done = done, done + len(part)
                    check_duration(name, done / rate)
                    if len(part := part[max(first - offset, 0) : max(last - offset, 0)]):
                        part = tame(part, self.warnings) if may_be_wild else part
                        yield PcmBlock(to_stereo(part), rate, max(first, offset) / rate)
                log = file.extra_info
        except DecoderError as error:
            if not done:
                format = self._media.format
                raise FormatError(f"{name}: damaged {format}: {cause(error)}") from error
        if done < end:
            self.duration = done / rate
        if _log_says_cut(log) or (done < end and known):
            self.warnings.append(f"the file is cut short or damaged at {self.duration:.2f} s")


def _log_says_cut(log: str) -> bool:
    """libsndfile corrects the length of a cut WAV or AIFF file, and only logs that it has."""
    sizes = re.findall(r"^ *(?:data|SSND) : (\d+) \(should be", log, re.MULTILINE)
    return any(0 < int(size) < _PLACEHOLDER_SIZE for size in sizes)
