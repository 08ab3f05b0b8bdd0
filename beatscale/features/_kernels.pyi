from ..core.arrays import Bytes, Floats

SIDE_ROW: int
BAND_ROW: int
ONSET_BANDS: int
SEMITONES: int
TOP_HERTZ: int

class LineBands:
    """Which of `lines` MDCT lines, each `line_width` Hz wide, make up each band."""
    def __init__(self, line_width: float, lines: int) -> None: ...
    def levels(self, avx2: bool, energies: Floats, rows: Bytes) -> None: ...

class LowLineBands:
    """The same for the records of `LowBands`. The lowest `fine_semitones` are left empty."""
    def __init__(self, line_width: float, lines: int, fine_semitones: int) -> None: ...
    def levels(self, avx2: bool, records: Floats, rows: Bytes) -> None: ...

def loud_level(rows: Bytes, share: float) -> int:
    """The highest level that `share` of the rows reach. Those of digital silence do not count."""

def interpolate_rows(rows: Bytes, first: float, step: float, out: Bytes) -> None:
    """out[i] is `rows` at the fractional index first + i * step."""
