"""How a network is described. The runtime and training both work from this description."""

from __future__ import annotations

from typing import NamedTuple

from ..core.grid import GROUP

# The inputs, which a layer may name as its source.
FRAMES, HARMONY = "frame inputs", "harmony inputs"
BLOCK_TAPS = 3


class LayerShape(NamedTuple):
    """A convolution over time. Values are [time, channel], and a layer that works at a lower rate
    than its source takes several of the source's times side by side."""

    name: str
    source: str  # an input or an earlier layer
    inputs: int
    outputs: int
    frames: int = GROUP  # that each of its times stands for
    dilation: int = 0  # makes it a block, x + convolution(x) with three taps; 0 for a single tap
    adds_to: str | None = None  # an earlier layer, whose values are added to its own and used up
    rectify: bool = True

    @property
    def taps(self) -> int:
        return BLOCK_TAPS if self.dilation else 1


class Graph(NamedTuple):
    layers: tuple[LayerShape, ...]  # in the order in which they run
    outputs: tuple[str, ...]  # the layers whose values are the result
    causal: bool  # a block's last tap is the present, and not its middle one
    unit: int  # 1.0 in fixed point

    def weight_shapes(self) -> dict[str, tuple[int, ...]]:
        """The name and shape of each stored array."""
        shapes: dict[str, tuple[int, ...]] = {}
        for layer in self.layers:
            shapes[f"{layer.name}.weight"] = layer.outputs, layer.taps, layer.inputs
            shapes[f"{layer.name}.bias"] = (layer.outputs,)
        return shapes


def entry(inputs: int, harmony: int, front: int, width: int) -> list[LayerShape]:
    """A layer on each frame, and then one that joins a group's frames and its harmony inputs."""
    joined = LayerShape("group", "front", GROUP * front, width)
    first = LayerShape("front", FRAMES, inputs, front, frames=1)
    if not harmony:
        return [first, joined]
    pitches = LayerShape("harmony", HARMONY, harmony, width, rectify=False)
    return [first, pitches, joined._replace(adds_to=pitches.name)]


def blocks(
    name: str, source: str, width: int, dilations: tuple[int, ...], frames: int = GROUP
) -> list[LayerShape]:
    """A chain of blocks, numbered from 0."""
    chain = []
    for i, dilation in enumerate(dilations):
        chain.append(LayerShape(f"{name}{i}", source, width, width, frames, dilation))
        source = chain[-1].name
    return chain
