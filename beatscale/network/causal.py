"""The causal networks' shapes, shared with training.

A step is a group of four frames. After the `front` and `group` layers come blocks of
relu(x + convolution(x)), whose three taps are now and one and two dilations ago.
"""

from __future__ import annotations

from typing import NamedTuple

from ..core.grid import GROUP
from ..features.inputs import BAND_INPUTS, HARMONY_INPUTS, SIDE_INPUTS
from .shapes import TEMPO_CLASSES, LayerShape

PHASES = 16
# The head's outputs, which _pulse.pyx reads. All are logits, and all but the first hold for the
# step's last frame.
BEATS = slice(0, GROUP)  # a beat at each frame
PHASE = slice(BEATS.stop, BEATS.stop + PHASES + 1)  # how far the beat has run; last, no pulse
POSITION = slice(PHASE.stop, PHASE.stop + 7)  # of the last beat: 1 to 4 of four, 1 to 3 of three
TEMPO = slice(POSITION.stop, POSITION.stop + TEMPO_CLASSES)
OUTPUTS = 64


class CausalShape(NamedTuple):
    inputs: int
    harmony: int
    front: int
    width: int
    dilations: tuple[int, ...]

    def layers(self) -> list[LayerShape]:
        """In the order in which they run, and in which the weights are stored."""
        width = self.width
        return [
            LayerShape("front", self.inputs, self.front),
            LayerShape("group", GROUP * self.front + self.harmony, width),
            *(LayerShape(f"block{i}", width, width, d) for i, d in enumerate(self.dilations)),
            LayerShape("head", width, OUTPUTS),
        ]


CAUSAL_SHAPES = {
    "cbd": CausalShape(SIDE_INPUTS, 0, 16, 40, (1, 2, 4, 8, 16, 3, 12, 5, 1)),
    "tbd": CausalShape(BAND_INPUTS, HARMONY_INPUTS, 32, 56, (1, 2, 4, 8, 16, 3, 12, 5, 9, 1)),
}
