"""PCM through libsndfile: our reader finds and checks the frames, and it decodes a clean copy.

Given the file itself, libsndfile keeps another clock on odd tags, stops at a length that it has
guessed or at a change of format, and lets mpg123 print to stderr. See csrc/codecs/mp3/repack.h.
"""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from typing import IO

import numpy as np

from ...errors import FormatError
from ...media.decoders import sndfile
from ...media.pcm import BLOCK_VALUES, PcmBlock, to_stereo
from .walk import Block

_TAIL_FRAMES = 2  # decoded again at the start of a piece: enough to fill both filterbanks
_PIECE_BYTES = 4 << 20  # opening a piece costs as much as decoding a hundred frames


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
        return os.dup(self._scratch.fileno()) if sndfile.DESCRIPTORS_WORK else self._scratch


def _decode(piece: _Piece, name: str, warnings: list[str]) -> Iterator[PcmBlock]:
    header = piece.header
    time, left = piece.start, piece.frames * header.samples
    try:
        with sndfile.SoundFile(piece.finish()) as file:
            file.read(piece.lead_frames * header.samples, "float32")
            for samples in sndfile.read_blocks(file, left):
                yield PcmBlock(to_stereo(samples), header.sample_rate, time)
                time += len(samples) / header.sample_rate
                left -= len(samples)
    except sndfile.DecoderError as error:
        if header.layer == 3:
            raise FormatError(
                f"{name}: libsndfile cannot decode MP3: {sndfile.cause(error)}"
            ) from error
    if left:
        warnings.append(f"the decoder skipped {left / header.sample_rate:.2f} s")
    for done in range(0, left, BLOCK_VALUES):
        silence = np.zeros((min(left - done, BLOCK_VALUES), 2), np.float32)
        yield PcmBlock(silence, header.sample_rate, time + done / header.sample_rate)


def decode(blocks: Iterator[Block], name: str, warnings: list[str]) -> Iterator[PcmBlock]:
    """Of blocks at the depth REPACKED."""
    with _scratch_file() as scratch:
        piece = None
        for block in blocks:
            same = piece is not None and block.header.format == piece.header.format
            if piece is not None and (not same or scratch.tell() > _PIECE_BYTES):
                yield from _decode(piece, name, warnings)
                piece = _Piece(scratch, block, piece.tail if same else b"")
            piece = piece or _Piece(scratch, block, b"")
            piece.add(block)
        if piece is not None:
            yield from _decode(piece, name, warnings)
