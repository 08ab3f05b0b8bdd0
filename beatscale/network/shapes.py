"""The networks' shapes, shared with training.

Most of the work is done at a low frame rate: a `front` layer on each frame, then
dilated blocks on groups of four frames, deeper ones on groups of eight, and back to four. Each
block is relu(x + convolution(x)) with three taps. The head gives a beat and a downbeat logit for
each frame of a group, and the deep level a distribution over tempo.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles, Floats
from ..core.grid import GROUP
from ..features.inputs import BAND_INPUTS, HARMONY_INPUTS, SIDE_INPUTS

DEEP_GROUP = 2 * GROUP
HEAD_OUTPUTS = 16  # GROUP frames of two logits, padded to the kernel's width
TEMPO_CLASSES, SLOWEST_CLASS, FASTEST_CLASS = 32, 48.0, 240.0  # spaced by equal ratios


def tempo_class(bpm: Doubles) -> Doubles:
    """Each tempo's place among the classes."""
    places = np.log(bpm / SLOWEST_CLASS) / math.log(FASTEST_CLASS / SLOWEST_CLASS)
    return np.asarray(places.clip(0, 1 - 1e-9) * (TEMPO_CLASSES - 1))


class LayerShape(NamedTuple):
    name: str
    inputs: int
    outputs: int
    dilation: int = 0  # of a block; 0 for a layer with a single tap

    @property
    def taps(self) -> int:
        return 3 if self.dilation else 1

    @property
    def size(self) -> int:
        return (self.taps * self.inputs + 1) * self.outputs

    def split(self, values: Floats, present_tap: int = 1) -> tuple[Floats, Floats]:
        """The layer's stored values as weights [output, tap, input], and its bias."""
        weights = values[: -self.outputs].reshape(self.outputs, self.taps, self.inputs).copy()
        if self.dilation:  # a block adds its input, which costs nothing as part of a tap
            weights[:, present_tap] += np.eye(self.outputs, dtype=np.float32)
        return weights, values[-self.outputs :]


class Shape(NamedTuple):
    inputs: int
    harmony: int
    front: int
    width: int
    deep_width: int
    early: tuple[int, ...]  # the blocks' dilations
    deep: tuple[int, ...]
    late: tuple[int, ...]

    def layers(self) -> list[LayerShape]:
        """In the order in which they run, and in which the weights are stored."""
        width, deep = self.width, self.deep_width
        return [
            LayerShape("front", self.inputs, self.front),
            *([LayerShape("harmony", self.harmony, width)] if self.harmony else []),
            LayerShape("group", GROUP * self.front, width),
            *(LayerShape(f"early{i}", width, width, d) for i, d in enumerate(self.early)),
            LayerShape("down", 2 * width, deep),
            *(LayerShape(f"deep{i}", deep, deep, d) for i, d in enumerate(self.deep)),
            LayerShape("tempo", deep, TEMPO_CLASSES),
            LayerShape("up", deep, 2 * width),
            *(LayerShape(f"late{i}", width, width, d) for i, d in enumerate(self.late)),
            LayerShape("head", width, HEAD_OUTPUTS),
        ]


_BANDS = Shape(BAND_INPUTS, HARMONY_INPUTS, 32, 48, 64, (1, 2, 4), (1, 2, 4, 8, 16, 3, 12), (1, 3))
SHAPES = {
    "cbd": Shape(SIDE_INPUTS, 0, 16, 32, 32, (1, 2), (1, 2, 4, 8, 16, 6), (1,)),
    "tbd": _BANDS,
    "pbd": _BANDS,
}
