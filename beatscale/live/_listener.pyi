from collections.abc import Sequence

from ..core.arrays import Bytes, Floats

class RecentInputs:
    """The causal networks' inputs for rows of `row_size` bytes. Training uses this very class."""

    row_size: int
    size: int
    def __init__(self, avx2: bool, row_size: int) -> None: ...
    def run(self, steps: Bytes, out: Floats) -> None:
        """From the next [step, four rows] to [step, size]."""

class Listener:
    def __init__(
        self,
        inputs: RecentInputs,
        front: int,
        width: int,
        dilations: Sequence[int],
        weights: Floats,
        out: Floats,
    ) -> None:
        """Each layer's `weights` are [tap, input, output], and then its bias."""
    def hear(self, granules: Bytes, frames: float) -> int:
        """Take rows that lie `frames` apart; returns how many steps' outputs are now in `out`."""
