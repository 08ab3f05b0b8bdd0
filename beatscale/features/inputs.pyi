from typing import Protocol

from ..core.arrays import Bytes, Floats

class _Kind(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def layout(self) -> int: ...

SIDE_LAYOUT: int
BAND_LAYOUT: int
SIDE_INPUTS: int
BAND_INPUTS: int
HARMONY_INPUTS: int
AUDIBLE_RANGE: int

class Inputs:
    """Makes a network's inputs as it asks for them, so that they never leave the cache."""

    frame_inputs: int
    harmony_inputs: int  # 0 for side information
    groups: int  # that are yet to be taken
    def read(self, avx2: bool, unit: float) -> tuple[Floats, Floats]:
        """Take all that are left, for training: [frame, input] and [group, harmony input]."""

class BlockInputs(Inputs):
    def __init__(self, kind: _Kind, rows: Bytes, silence: int, first: int, length: int) -> None:
        """Of `length` frames of a song from `first` on, which are silent outside its `rows`."""

class RecentInputs(Inputs):
    """Of a stream, from its past alone."""

    def __init__(self, kind: _Kind, most_groups: int) -> None: ...
    def add(self, granules: Bytes, spacing: float, stepped: bool = False) -> None:
        """Bring the features of granules that lie `spacing` frames apart onto the grid.

        A frame between two takes a mix of them, or if they are `stepped` the nearer one.
        """
