from ..core.arrays import Bytes, Floats, Ints

SIDE_ROW: int
BAND_ROW: int
ONSET_BANDS: int
SEMITONES: int
TOP_HERTZ: int
SIDE_INPUTS: int
BAND_INPUTS: int
HARMONY_INPUTS: int

class LineBands:
    """Which of `lines` MDCT lines, each `line_width` Hz wide, make up each band."""
    def __init__(self, line_width: float, lines: int) -> None: ...
    def levels(self, avx2: bool, energies: Floats, rows: Bytes) -> None: ...

def side_rows(records: Bytes, last: Bytes, rows: Bytes) -> None: ...
def side_inputs(avx2: bool, rows: Bytes, silence: int, first: int, out: Floats) -> None: ...
def harmony_inputs(avx2: bool, rows: Bytes, silence: int, floors: Floats, out: Floats) -> None:
    """Fills `floors` too, for band_inputs."""

def band_inputs(avx2: bool, rows: Bytes, floors: Floats, first: int, out: Floats) -> None: ...
def count_levels(rows: Bytes, counts: Ints) -> None:
    """How many rows end in each of the 256 levels."""

def interpolate_rows(rows: Bytes, first: float, step: float, out: Bytes) -> None:
    """out[i] is `rows` at the fractional index first + i * step."""
