"""The networks in torch, built from the graphs that the package runs, and their export."""

from __future__ import annotations

import os
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from beatscale.network.graph import FRAMES, HARMONY, Graph, LayerShape
from beatscale.network.store import read_weights

from .store import in_bytes, write_network

# Of the first weights. A block starts near the identity, and an output near its bias.
BLOCK_GAIN, OUTPUT_GAIN = 0.4, 0.1
HEAD_BIAS = -3.0  # a logit: most frames are no beat


class Convolution(nn.Module):  # type: ignore[misc]
    """A convolution over time on [batch, time, channel]."""

    def __init__(self, shape: LayerShape, causal: bool, gain: float, bias: float) -> None:
        super().__init__()
        self.dilation, self.causal = shape.dilation, causal
        fan_in = shape.taps * shape.inputs // shape.pooled
        self.weight = nn.Parameter(torch.randn(shape.outputs, fan_in) * gain / fan_in**0.5)
        self.bias = nn.Parameter(torch.full((shape.outputs,), bias))

    def forward(self, x: Tensor) -> Tensor:
        if not self.dilation:
            return functional.linear(x, self.weight, self.bias)
        # As a channels-last image of height 1, which is the layout that oneDNN is fastest on.
        kernel = self.weight.view(len(self.bias), 1, 3, -1).permute(0, 3, 1, 2)
        image = x.unsqueeze(1).permute(0, 3, 1, 2)
        padding = self.dilation * (1 + self.causal)
        out = functional.conv2d(image, kernel, self.bias, 1, (0, padding), (1, self.dilation))
        return out.permute(0, 2, 3, 1).squeeze(1)[:, : x.shape[1]]


class Network(nn.Module):  # type: ignore[misc]
    def __init__(self, graph: Graph, dropout: float = 0.0) -> None:
        super().__init__()
        self.graph, self.dropout, self.layers = graph, dropout, nn.ModuleDict()
        for shape in graph.layers:
            gain = BLOCK_GAIN if shape.dilation else 1.0
            gain = OUTPUT_GAIN if shape.name in graph.outputs else gain
            bias = HEAD_BIAS if shape.name == graph.outputs[0] else 0.0
            self.layers[shape.name] = Convolution(shape, graph.causal, gain, bias)

    @property
    def head(self) -> Convolution:
        """The layer that gives the beats."""
        layer: Convolution = self.layers[self.graph.outputs[0]]
        return layer

    @property
    def device(self) -> torch.device:
        return self.head.bias.device

    def _drop(self, x: Tensor) -> Tensor:
        """Whole channels at a time: neighbouring frames would give a single one away."""
        if not (self.training and self.dropout):
            return x
        kept = torch.rand(len(x), 1, x.shape[2]) > self.dropout
        return x * (kept.to(x.device) / (1 - self.dropout))

    def forward(self, frames: Tensor, harmony: Tensor) -> list[Tensor]:
        """From the two inputs to the graph's outputs, all [batch, time, channel]."""
        values = {FRAMES: frames, HARMONY: harmony}
        for shape in self.graph.layers:
            x, layer = values[shape.source], self.layers[shape.name]
            if shape.pooled > 1:
                x = x.reshape(len(x), -1, shape.pooled, shape.inputs // shape.pooled).mean(2)
            else:
                x = x.reshape(len(x), -1, shape.inputs)
            x = x + layer(self._drop(x)) if shape.dilation else layer(x)
            if shape.adds_to:
                x = values[shape.adds_to] + x.reshape(values[shape.adds_to].shape)
            values[shape.name] = torch.relu(x) if shape.rectify else x
        return [values[name].float() for name in self.graph.outputs]

    def export(self, path: Path, provenance: dict[str, str]) -> None:
        """A live network is stored in bytes, at which it scores the same."""
        shapes, state = self.graph.weight_shapes(), self.layers.state_dict()
        arrays = {name: state[name].cpu().numpy().reshape(shapes[name]) for name in shapes}
        write_network(
            path, self.graph, in_bytes(arrays) if self.graph.causal else arrays, provenance
        )

    def load(self, path: str | os.PathLike[str]) -> None:
        stored, state = read_weights(path, self.graph.weight_shapes()), self.layers.state_dict()
        self.layers.load_state_dict(
            {k: torch.from_numpy(values).reshape(state[k].shape) for k, values in stored.items()}
        )
