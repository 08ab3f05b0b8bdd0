"""Decoding through libsndfile: WAV, FLAC, Ogg and their kin as they are, MPEG audio repacked."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import soundfile

from .. import limits
from ..errors import FormatError
from ..mp3 import fields
from ..mp3.stream import Block, Stream
from ..source import Window
from .pcm import BLOCK_VALUES, LEAD_IN_SECONDS, PcmBlock, check_format, tame, to_stereo
from .sniff import Media

_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports SF_COUNT_MAX
_PLACEHOLDER_SIZE = 0x7FFF0000  # and up: what programs put in a header that they write to a pipe
_DESCRIPTORS_WORK = os.name != "nt"  # libsndfile's manual: not across different C runtimes
_TAIL_FRAMES = 2
_PIECE_BYTES = 4 << 20  # opening a piece costs as much as decoding a hundred frames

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
        if descriptor is None or not _DESCRIPTORS_WORK:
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


def _scratch_file() -> IO[bytes]:
    if hasattr(os, "memfd_create"):
        return io.FileIO(os.memfd_create("beatscale"), "r+")
    import tempfile

    return tempfile.TemporaryFile(buffering=0)


class _Piece:
    """Repacked frames of one format, written over the scratch file as a stream of their own."""

    def __init__(self, scratch: IO[bytes], first: Block, earlier: bytes) -> None:
        self._scratch, self.header, self.start = scratch, first.header, first.start
        self.frames = self.lead_frames = 0
        self.tail = earlier  # the latest frames: decoded again, they fill the filterbanks
        scratch.seek(0)
        if self.header.layer == 3:
            # Silent frames first: a decoder measures free format up to the next header-like bytes.
            silent = first.data[:4].tobytes().ljust(len(first.data) // first.frames, b"\0")
            self.lead_frames = scratch.write(2 * silent + earlier) // len(silent)

    def add(self, block: Block) -> None:
        self._scratch.write(block.data.data)
        self.frames += block.frames
        if self.header.layer == 3:
            size = _TAIL_FRAMES * len(block.data) // block.frames
            self.tail = (self.tail + block.data[-size:].tobytes())[-size:]

    def finish(self) -> int | IO[bytes]:
        """A descriptor for libsndfile to read and close, or else the file."""
        size = self._scratch.truncate()
        if self.header.layer != 3:
            # Their length is guessed from the first frame's size, so the file needs a margin.
            self._scratch.seek(0)
            self._scratch.write(self._scratch.read(size))
        self._scratch.seek(0)
        return os.dup(self._scratch.fileno()) if _DESCRIPTORS_WORK else self._scratch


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
        with _scratch_file() as scratch:
            piece = None
            for block in self._stream.blocks(fields.REPACKED, start, stop):
                same = piece is not None and block.header[:3] == piece.header[:3]
                if piece is not None and (not same or scratch.tell() > _PIECE_BYTES):
                    yield from self._decode(piece)
                    piece = _Piece(scratch, block, piece.tail if same else b"")
                piece = piece or _Piece(scratch, block, b"")
                piece.add(block)
            if piece is not None:
                yield from self._decode(piece)
        self.duration = self._stream.duration
        self.warnings += self._stream.warnings

    def _decode(self, piece: _Piece) -> Iterator[PcmBlock]:
        header = piece.header
        time, left = piece.start, piece.frames * header.samples
        try:
            with _SoundFile(piece.finish()) as file:
                file.read(piece.lead_frames * header.samples, "float32")
                for samples in _read_blocks(file, left):
                    yield PcmBlock(to_stereo(samples), header.sample_rate, time)
                    time += len(samples) / header.sample_rate
                    left -= len(samples)
        except DecoderError as error:
            if header.layer == 3:
                name = self._stream.source.name
                raise FormatError(
                    f"{name}: libsndfile cannot decode MP3: {cause(error)}"
                ) from error
        if left:
            self.warnings.append(f"the decoder skipped {left / header.sample_rate:.2f} s")
        for done in range(0, left, BLOCK_VALUES):
            silence = np.zeros((min(left - done, BLOCK_VALUES), 2), np.float32)
            yield PcmBlock(silence, header.sample_rate, time + done / header.sample_rate)
