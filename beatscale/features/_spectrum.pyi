import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bytes, Floats

TAPS_PER_PHASE: int
DECIMATOR_SLACK: int

class Filter:
    """Keeps one output in len(taps) / TAPS_PER_PHASE, of one or two channels."""
    def __init__(self, taps: Floats, channels: int) -> None: ...
    def count_for(self, samples: int) -> int: ...
    def push(self, avx2: bool, samples: Floats, out: Floats) -> None:
        """From [sample, channel] to [channel, sample], with DECIMATOR_SLACK to spare."""

class FftBands:
    """An FFT's tables, and which of its bins make up each onset band or semitone."""
    def __init__(self, semitones: bool, rate: float, size: int) -> None: ...
    def power(self, avx2: bool, left: Floats, right: Floats, out: Floats) -> None:
        """The first half of `out`, which has size + 1 floats, gets the power spectrum."""
    @property
    def size(self) -> int: ...
    def write_pitches(
        self, avx2: bool, semitones: int, signal: Floats, starts: NDArray[np.int64], rows: Bytes
    ) -> None:
        """Write the lowest semitones of each group of rows, from the window at its start."""

class SpectrumState:
    def __init__(
        self,
        onset_taps: Floats,
        onset: FftBands,
        pitch_taps: Floats,
        pitch: FftBands,
        first_time: float,
    ) -> None: ...
    def count_for(self, samples: int) -> int: ...
    def push(self, avx2: bool, samples: Floats, rows: Bytes) -> None: ...
