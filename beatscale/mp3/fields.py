"""The C reader's enumerations and records, as Python sees them."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

LINES = 576
TICKS_PER_SECOND = 14_112_000  # a whole number of samples at every rate

# mp3_depth in csrc/reader.h
FRAMES, SIDE_INFO, SIDE_FEATURES, MDCT, UNREDUCED, BAND_LEVELS, REPACKED = range(7)
# mp3_status in csrc/mp3/sync.h
NEED_BYTES, FRAME, LOCKED, TAG, ROWS_FULL = range(5)

# mp3_channel_info in csrc/mp3/side_info.h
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

SHORT_BLOCK = 2


@functools.cache
def granule_row(lines: int) -> np.dtype[np.void]:
    """A row at the depth MDCT; with no lines, at SIDE_INFO."""
    return np.dtype([("info", CHANNEL_INFO, 2), ("lines", np.float32, (2, lines))])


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
