"""The reader's headers, configurations and records, as Python and NumPy see them."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bytes
from ..granules import LineEnergies, LowBands
from ..walk import TICKS_PER_SECOND
from ._reader import LINE_CHANNELS, LINES, LOW_COMPLEXITY, SIGNAL_SAMPLES, Reader

BLOCK_BYTES = 1 << 19  # of records; stays in the processor's cache, and lets Ctrl-C through

# A frame's record at the depth MDCT: aac_frame_lines.
FRAME_LINES = np.dtype(
    [
        ("channels", np.int32),
        ("sequence", np.uint8, LINE_CHANNELS),
        ("shape", np.uint8, LINE_CHANNELS),
        ("lines", np.float32, (LINE_CHANNELS, LINES)),
    ]
)

_PROFILES = {
    1: "AAC Main", LOW_COMPLEXITY: "AAC", 3: "AAC-SSR", 4: "AAC-LTP", 23: "AAC-LD", 39: "AAC-ELD",
    42: "xHE-AAC",
}  # fmt: skip
_REPLICATION_DELAY = 481  # samples of the core, by which HE-AAC's filterbanks delay decoded audio
FAAC_SEARCH_BYTES = 64  # its name is in a fill element that opens the first frame


class Header(NamedTuple):
    """Of an ADTS frame."""

    object_type: int
    rate_index: int
    sample_rate: int  # of the core, which for HE-AAC is half that of the decoded audio
    payload_start: int
    size: int

    @property
    def format(self) -> int:
        return self.sample_rate

    @property
    def ticks(self) -> int:
        return TICKS_PER_SECOND * LINES // self.sample_rate

    @property
    def seconds(self) -> float:
        return LINES / self.sample_rate


class Config(NamedTuple):
    """An AudioSpecificConfig. See csrc/codecs/aac/config.h."""

    object_type: int
    rate_index: int
    sample_rate: int
    short_frames: bool
    replication: bool | None


class Counts(NamedTuple):
    frames: int
    frame_bytes: int
    damaged_frames: int
    cut_frames: int
    replicated_frames: int


class Block(NamedTuple):
    """The records of consecutive frames at one sample rate. `data` is valid until the next step."""

    data: Bytes
    frames: int
    sample_rate: int
    start: float  # seconds at the first sample that a decoder gives for the first frame
    granules: int  # in each frame, at the depths ENERGIES and LOW_BANDS
    merged: int  # lines of a long window in one of a granule
    replicated: bool  # whether it is HE-AAC, as far as the frames read so far show

    @classmethod
    def of(cls, reader: Reader, data: Bytes, frames: int, sample_rate: int, start: float) -> Block:
        replicated = Counts(*reader.counts()).replicated_frames > 0
        return cls(data, frames, sample_rate, start, *reader.layout(), replicated)

    @property
    def frame_seconds(self) -> float:
        return LINES / self.sample_rate


def line_energies(block: Block) -> LineEnergies:
    """Of a block at the depth ENERGIES."""
    energies = block.data.view(np.float32).reshape(block.frames * block.granules, -1)
    seconds = block.frame_seconds
    period = seconds / block.granules
    # A window lasts two frames, and its granules share out the middle half.
    first = block.start + (seconds + period) / 2
    first += block.replicated * _REPLICATION_DELAY / block.sample_rate
    return LineEnergies(energies, block.merged / (2 * seconds), first, period, stepped=True)


def low_bands(block: Block) -> LowBands:
    """Of a block at the depth LOW_BANDS."""
    records, line_width, time, period, stepped = line_energies(block)
    samples = SIGNAL_SAMPLES // block.granules
    # A sample of the signal stands in the middle of the decoder's samples that it replaces.
    centre = (LINES / SIGNAL_SAMPLES - 1) / 2 + block.replicated * _REPLICATION_DELAY
    signal_time = block.start + centre / block.sample_rate
    return LowBands(records, samples, line_width, time, period, signal_time, stepped)


def profile_name(object_type: int) -> str:
    return _PROFILES.get(object_type, f"MPEG-4 audio of object type {object_type}")


def faac_priming(first_frame: bytes) -> int:
    """The samples that FFmpeg drops because the encoder FAAC has signed the stream."""
    return LINES if re.search(rb"libfaac \d+\.\d", first_frame[:FAAC_SEARCH_BYTES]) else 0
