"""Decoding through libsndfile: WAV, FLAC, Ogg and their kin as they are, MPEG audio repacked."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import soundfile

from .. import limits
from ..errors import FormatError
from ..mp3 import fields
from ..mp3.stream import Block, Stream
from ..source import Window
from .pcm import BLOCK_VALUES, LEAD_IN_SECONDS, PcmBlock, check_format, to_stereo
from .sniff import Media

_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports SF_COUNT_MAX
_TAIL_FRAMES = 2  # of a piece, decoded again before the next to fill the filterbanks

DecoderError = soundfile.SoundFileError


def cause(error: Exception) -> str:
    return str(getattr(error, "error_string", error)).removeprefix("Error : ").rstrip(".")


class _SoundFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # Otherwise soundfile seeks after every read, which restarts a lossy decoder.
        return False


def _read_blocks(file: Any, count: int) -> Iterator[Any]:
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
        limits.check_duration(media.source.name, self.duration)

    def _open(self) -> Any:
        descriptor = None if self._media.start else self._media.source.descriptor()
        if descriptor is None:
            return _SoundFile(io.BufferedReader(Window(self._media.source, self._media.start)))
        # With a descriptor there are no callbacks into Python, and so no need for the GIL.
        os.lseek(descriptor, 0, os.SEEK_SET)
        return _SoundFile(os.dup(descriptor))

    def estimated_duration(self) -> float:
        return self.duration or self._media.source.size / 16_000

    def blocks(self, start: float, stop: float) -> Iterator[PcmBlock]:
        name, rate = self._media.source.name, self._rate
        done = int(min(max(start - LEAD_IN_SECONDS, 0), self.duration) * rate)
        last = int(min((stop + LEAD_IN_SECONDS) * rate, self._frames))
        try:
            with self._open() as file:
                if 0 < done < last:
                    file.seek(done)
                for part in _read_blocks(file, last - done):
                    limits.check_duration(name, done / rate)
                    yield PcmBlock(to_stereo(part, self.warnings), rate, done / rate)
                    done += len(part)
                log = file.extra_info
        except DecoderError as error:
            log = ""
            if not done:
                raise FormatError(f"{name}: damaged {self._media.format}: {cause(error)}") from error
        # For a WAV or AIFF file that is cut, libsndfile corrects the length and only logs it.
        cut = any(line.lstrip().startswith(("data", "SSND")) and "should be" in line for line in log.split("\n"))
        if cut or (done < last and self.duration):
            self.warnings.append(f"the file is cut short or damaged at {done / rate:.2f} s")
        if done < last:
            self.duration = done / rate


def _scratch_file() -> IO[bytes]:
    if hasattr(os, "memfd_create"):
        return io.FileIO(os.memfd_create("beatscale"), "r+")
    import tempfile

    return tempfile.TemporaryFile(buffering=0)


class MpegDecoder:
    """Our reader finds and checks the frames, and libsndfile decodes a clean copy of them.

    Given the file itself, libsndfile keeps another clock on odd tags, stops at a length that it has
    guessed or at a change of format, and lets mpg123 print to stderr. See csrc/mp3/repack.h.
    """

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.duration = 0.0
        self.warnings: list[str] = []

    def estimated_duration(self) -> float:
        return self._stream.estimated_duration()

    def blocks(self, start: float, stop: float) -> Iterator[PcmBlock]:
        tail, tail_format = b"", None
        with _scratch_file() as scratch:
            for block in self._stream.blocks(fields.REPACKED, start, stop):
                if block.header[:3] != tail_format:
                    tail, tail_format = b"", block.header[:3]
                yield from self._decode(block, tail, scratch)
                if block.header.layer == 3:
                    size = len(block.data) // block.frames
                    tail = (tail + block.data[-_TAIL_FRAMES * size :].tobytes())[-_TAIL_FRAMES * size :]
        self.duration = self._stream.duration
        self.warnings += self._stream.warnings

    def _decode(self, block: Block, tail: bytes, scratch: IO[bytes]) -> Iterator[PcmBlock]:
        header, size = block.header, len(block.data) // block.frames
        # Silent frames first: a decoder measures free format by the distance to the next header.
        silent = block.data[:4].tobytes().ljust(size, b"\0") * 2 if header.layer == 3 else b""
        scratch.seek(0)
        for part in (silent, tail, block.data.data):
            scratch.write(part)
        if header.layer != 3:  # their length is guessed from the first frame's, so leave a margin
            scratch.write(block.data.data)
        scratch.truncate()
        scratch.seek(0)
        time, left = block.start, block.frames * header.samples
        try:
            with _SoundFile(os.dup(scratch.fileno())) as file:
                file.read((len(silent) + len(tail)) // size * header.samples, "float32")
                for samples in _read_blocks(file, left):
                    yield PcmBlock(to_stereo(samples, self.warnings), header.sample_rate, time)
                    time += len(samples) / header.sample_rate
                    left -= len(samples)
        except DecoderError as error:
            if header.layer == 3:
                name = self._stream.source.name
                raise FormatError(f"{name}: libsndfile cannot decode MP3: {cause(error)}") from error
        if left:
            self.warnings.append(f"the decoder skipped {left / header.sample_rate:.2f} s")
            yield PcmBlock(np.zeros((left, 2), np.float32), header.sample_rate, time)
