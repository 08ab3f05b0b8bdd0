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

class Pitches:
    """Writes the lowest semitones of rows from a signal. See csrc/features/spectrum/pitches.h."""
    def __init__(self, bands: FftBands, semitones: int, time: float, first_group: int) -> None: ...
    @property
    def samples(self) -> int:
        """How many have come."""
    def push(self, avx2: bool, records: Floats, samples: int, rows: Bytes) -> None:
        """Each record ends in `samples` samples. `rows` are all the rows so far."""
    def flush(self, avx2: bool, rows: Bytes) -> None: ...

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
