import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bytes

FRAMES: int
PACKETS: int
MDCT: int
ENERGIES: int
LOW_BANDS: int
SIGNAL_SAMPLES: int
LINES: int
LINE_CHANNELS: int
LOW_COMPLEXITY: int
HEADER_BYTES: int
MAX_FRAME_BYTES: int
MIN_BLOCK_BYTES: int

def envelope_weights() -> memoryview:
    """The weights that every reader uses, as writable bytes, so that training can fit them."""

def parse_config(data: bytes) -> tuple[int, int, int, bool, bool | None] | None: ...

class Reader:
    lost_frames: int
    def __init__(self, avx2: bool, eager: bool = False) -> None: ...
    @property
    def waited(self) -> int: ...
    def set_depth(self, depth: int, top_hertz: int = 1) -> None: ...
    def read(
        self, data: bytes | memoryview, final: bool, out: Bytes, max_frames: int
    ) -> tuple[int, int, int, int]: ...
    def read_packets(
        self,
        rate_index: int,
        data: bytes | memoryview,
        starts: NDArray[np.int64],
        sizes: NDArray[np.int64],
        out: Bytes,
    ) -> tuple[int, int]: ...
    def measure_block(self, rate_index: int, data: bytes) -> int: ...
    def take_junk(self) -> tuple[int, bool]: ...
    def next_header(self) -> tuple[int, int, int, int, int]: ...
    def block_header(self) -> tuple[int, int, int, int, int]: ...
    def layout(self) -> tuple[int, int]: ...
    def latest(self) -> tuple[bool, int, float]: ...
    def counts(self) -> tuple[int, int, int, int, int]: ...
