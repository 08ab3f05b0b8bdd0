"""How a network is described. The description is stored with the weights."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..core.grid import GROUP
from ._runtime import CHANNEL_GROUP

VERSION = 1  # of a graph as it is stored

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
    pooled: int = 1  # its inputs are so many times of its source, of which it takes the mean

    @property
    def taps(self) -> int:
        return BLOCK_TAPS if self.dilation else 1


class Graph(NamedTuple):
    kind: str  # the name of the kind of row that it hears
    layers: tuple[LayerShape, ...]  # in the order in which they run
    outputs: tuple[str, ...]  # the layers whose values are the result
    causal: bool  # a block's last tap is the present, and not its middle one
    unit: int  # 1.0 in fixed point
    on_beats: bool = False  # it takes `features.beats.BeatInputs`, and not those of the frames

    def weight_shapes(self) -> dict[str, tuple[int, ...]]:
        """The name and shape of each stored array."""
        shapes: dict[str, tuple[int, ...]] = {}
        for layer in self.layers:
            shapes[f"{layer.name}.weight"] = layer.outputs, layer.taps, layer.inputs // layer.pooled
            shapes[f"{layer.name}.bias"] = (layer.outputs,)
        return shapes

    def layer(self, name: str) -> LayerShape:
        return next(layer for layer in self.layers if layer.name == name)

    @property
    def reach(self) -> int:
        """Frames of input that a stretch of outputs depends on, on either side of it or, if the
        graph is causal, before it. The stretch starts and ends on a step of the slowest layer."""
        needed = dict.fromkeys(self.outputs, 0)
        for layer in reversed(self.layers):
            steps = -(-needed.get(layer.name, 0) // layer.frames)
            own = (steps + layer.dilation * (1 + self.causal)) * layer.frames
            needed[layer.source] = max(needed.get(layer.source, 0), own)
            if layer.adds_to:
                needed[layer.adds_to] = max(needed.get(layer.adds_to, 0), steps * layer.frames)
        return max(needed.values())

    def check(self, frame_inputs: int, harmony_inputs: int) -> None:
        """Raises ValueError unless each layer fits the values that it takes."""
        sizes = {FRAMES: GROUP * frame_inputs, HARMONY: harmony_inputs}  # values in a group
        rectified, used_up = set(), set()
        if type(self.unit) is not int or self.unit < 1:
            raise ValueError("its unit is no positive whole number")
        for layer in self.layers:
            numbers = layer.inputs, layer.outputs, layer.frames, layer.pooled, layer.dilation + 1
            if layer.name in sizes or not all(type(n) is int and n > 0 for n in numbers):
                raise ValueError(f"the layer {layer.name} is repeated or has an impossible size")
            if layer.inputs % (CHANNEL_GROUP * layer.pooled) or layer.outputs % CHANNEL_GROUP:
                raise ValueError(f"{layer.name}'s channels are no multiple of {CHANNEL_GROUP}")
            if layer.dilation and layer.inputs != layer.outputs:
                raise ValueError(f"the block {layer.name} changes the number of channels")
            for name, count in ((layer.source, layer.inputs), (layer.adds_to, layer.outputs)):
                if name is not None and sizes.get(name, 0) * layer.frames != count * GROUP:
                    raise ValueError(f"the layer {layer.name} does not fit {name}")
            used_up.add(layer.adds_to)  # The runtime adds in place.
            if layer.source in used_up:
                raise ValueError(f"the layer {layer.name} takes {layer.source}, which is used up")
            if layer.dilation and layer.source not in rectified:
                raise ValueError(f"the block {layer.name} takes values that may be negative")
            if layer.rectify:
                rectified.add(layer.name)
            sizes[layer.name] = layer.outputs * GROUP // layer.frames
        if not self.outputs or not sizes.keys() - used_up >= set(self.outputs):
            raise ValueError("the outputs are not among the layers")

    def to_dict(self) -> dict[str, Any]:
        return {"version": VERSION, **self._asdict(), "layers": [x._asdict() for x in self.layers]}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Graph:
        if stored["version"] != VERSION:
            raise ValueError(f"it is of version {stored['version']}, and only {VERSION} is known")
        layers = tuple(LayerShape(**layer) for layer in stored["layers"])
        outputs = tuple(stored["outputs"])
        on_beats = stored.get("on_beats", False)
        return cls(stored["kind"], layers, outputs, stored["causal"], stored["unit"], on_beats)
