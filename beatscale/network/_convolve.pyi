import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Shorts

def has_avx2() -> bool: ...

class Layer:
    def __init__(
        self,
        weights: Shorts,
        bias: NDArray[np.int32],
        inputs: int,
        dilation: int,
        shift: int,
        accumulate: bool,
        rectify: bool,
    ) -> None: ...

class Steps:
    """Work that is queued and then run in order, since each release of the GIL stalls threads."""

    def __init__(self, avx2: bool) -> None: ...
    def to_fixed_point(self, values: Floats, unit: float, out: Shorts) -> None: ...
    def convolve(
        self,
        layer: Layer,
        source: Shorts,
        source_start: int,
        rows: int,
        out: Shorts,
        out_start: int,
    ) -> None:
        """The arrays are flat [row, channel]; the starts are offsets into them."""
    def run(self) -> None: ...
