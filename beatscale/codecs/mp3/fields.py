"""The C reader's enumerations and records, as Python sees them."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ..walk import TICKS_PER_SECOND
from ._reader import (
    ENERGIES,
    FRAMES,
    GRANULE_INFO_BYTES,
    LINES,
    LOW_BANDS,
    MAX_FRAME_BYTES,
    MDCT,
    MIN_BLOCK_BYTES,
    REPACKED,
    SHORT_BLOCK,
    SIDE_INFO,
    SIDE_ROWS,
    SIGNAL_SAMPLES,
    SIGNAL_START,
)

__all__ = [
    "ENERGIES", "FRAMES", "GRANULE_INFO_BYTES", "LINES", "LOW_BANDS", "MAX_FRAME_BYTES",
    "MDCT", "MIN_BLOCK_BYTES", "REPACKED", "SHORT_BLOCK", "SIDE_INFO", "SIDE_ROWS",
    "SIGNAL_SAMPLES", "SIGNAL_START",
]  # fmt: skip

# mp3_channel_info in csrc/codecs/mp3/side_info.h
CHANNEL_INFO = np.dtype(
    [
        ("part2_3_length", "u2"),
        ("big_values", "u2"),
        ("scalefac_compress", "u2"),
        ("global_gain", "u1"),
        ("block_type", "u1"),
        ("mixed_block_flag", "u1"),
        ("table_select", "u1", 3),
        ("subblock_gain", "u1", 3),
        ("region0_count", "u1"),
        ("region1_count", "u1"),
        ("preflag", "u1"),
        ("scalefac_scale", "u1"),
        ("count1table_select", "u1"),
    ]
)


@functools.cache
def granule_record(lines: int) -> np.dtype[np.void]:
    """A granule at the depth MDCT; with no lines, at SIDE_INFO."""
    return np.dtype(
        {
            "names": ["info", "lines"],
            "formats": [(CHANNEL_INFO, 2), (np.float32, (2, lines))],
            "offsets": [0, GRANULE_INFO_BYTES],
        }
    )


# A granule's window spans its own samples and the next granule's, and the synthesis filterbank
# delays both by 241 samples.
WINDOW_CENTRE = LINES + 241


class Header(NamedTuple):
    layer: int
    sample_rate: int
    channels: int
    mode: int
    bitrate: int  # kbit/s; 0 for free format
    samples: int
    size: int
    side_start: int
    main_start: int

    @property
    def format(self) -> tuple[int, int, int]:
        """What all the frames of a block have in common."""
        return self.layer, self.sample_rate, self.channels

    @property
    def mean_size(self) -> float:
        """Bytes in a frame at this bitrate, with its share of padding; 0 for free format."""
        return 125 * self.bitrate * self.seconds

    @property
    def seconds(self) -> float:
        return self.samples / self.sample_rate

    @property
    def ticks(self) -> int:
        return self.samples * (TICKS_PER_SECOND // self.sample_rate)


class Counts(NamedTuple):
    frames: int
    frame_bytes: int
    damaged_frames: int
    cut_frames: int
    variable_bitrate: bool
