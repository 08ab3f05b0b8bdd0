import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Shorts

def to_fixed_point(avx2: bool, values: Floats, unit: float, out: Shorts) -> None: ...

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
    def run(
        self, avx2: bool, source: Shorts, source_start: int, rows: int, out: Shorts, out_start: int
    ) -> None:
        """The arrays are flat [row, channel]; the starts are offsets into them."""
