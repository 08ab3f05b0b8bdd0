from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Shorts
from ..features.inputs import Inputs

TEMPO_CLASSES: int
PHASES: int
PHASE_AT: int
POSITION_AT: int
TEMPO_AT: int
LIVE_END: int
LIVE_OUTPUTS: int
CHANNEL_GROUP: int
PAIRED_GROUP: int
PAIRED_INPUTS: int
PAIRED_CEILING: int
LINE: int
FRAME_BUFFER: int
HARMONY_BUFFER: int

class Layer:
    """A convolution in fixed point. See csrc/network/convolve.h."""

    def __init__(
        self,
        weights: Shorts,
        bias: NDArray[np.int32],
        inputs: int,
        taps: int,
        dilation: int,
        shift: int,
        accumulate: bool,
        rectify: bool,
        paired: bool,
    ) -> None: ...
    def run(self, avx2: bool, source: Shorts, out: Shorts) -> None:
        """Both are [time, channel]; `source` is longer by the taps' span."""

class Plan:
    def __init__(
        self,
        steps: Sequence[tuple[Layer, int, int, int]],
        buffers: Sequence[tuple[int, int, bool]],
        tiled_steps: int,
        unit: float,
        causal: bool,
    ) -> None:
        """A step is a layer, its source and target buffers, and the frames that an output stands
        for. A buffer is its values a group, its margin, and whether it holds only a tile."""

class Workspace:
    """The buffers of a plan. Those of a causal plan carry a stream on from run to run."""

    def __init__(self, plan: Plan, most_groups: int) -> None: ...
    def run(self, avx2: bool, inputs: Inputs) -> None:
        """Take all the groups that `inputs` has, without holding the GIL."""
    def read(self, buffer: int, group: int, pooled: int, out: Floats) -> None:
        """Fill `out` from a buffer's `group` on, each row with the mean of `pooled` in a row."""
