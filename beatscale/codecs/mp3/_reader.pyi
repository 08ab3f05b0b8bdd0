from ...core.arrays import Bytes

FRAMES: int
SIDE_INFO: int
SIDE_ROWS: int
MDCT: int
ENERGIES: int
LOW_BANDS: int
REPACKED: int
LINES: int
SIGNAL_SAMPLES: int
SIGNAL_START: int
ENVELOPE_CLUES: int
ENVELOPE_UNITS: int
SHORT_BLOCK: int
MAX_FRAME_BYTES: int
GRANULE_INFO_BYTES: int
MIN_BLOCK_BYTES: int

_Header = tuple[int, int, int, int, int, int, int, int, int]

def envelope_weights() -> memoryview:
    """The weights that every reader uses, as writable bytes, so that training can fit them."""

class Reader:
    waited: int
    intact: bool
    lost_frames: int  # stand-ins that are yet to come, before the next real frame
    def __init__(self, avx2: bool, eager: bool = False) -> None: ...
    def drop_reservoir(self) -> None: ...
    def set_depth(self, depth: int, limit: int) -> None: ...
    def read(
        self, data: bytes | memoryview, final: bool, out: Bytes, max_frames: int
    ) -> tuple[int, int, int, int]:
        """Returns the status, the bytes consumed, and the frames and bytes put in `out`."""
    def take_junk(self) -> tuple[int, bool]:
        """The bytes skipped since the last frame, and whether any was not zero."""
    def peek_header(self, data: bytes) -> _Header | None:
        """Of the frame at the start of `data`, if that could continue the stream."""
    def next_header(self) -> _Header: ...
    def block_header(self) -> _Header: ...
    def counts(self) -> tuple[int, int, int, int, bool]: ...
