"""The networks in torch, built from the shapes that the package runs, and their export."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from beatscale.core.grid import GROUP
from beatscale.network.causal import CausalShape
from beatscale.network.shapes import LayerShape, Shape


class Convolution(nn.Module):  # type: ignore[misc]
    """A convolution over time on [batch, time, channel]."""

    def __init__(self, shape: LayerShape, causal: bool) -> None:
        super().__init__()
        self.dilation, self.causal = shape.dilation, causal
        fan_in = shape.taps * shape.inputs
        gain = 0.1 if shape.name in ("head", "tempo") else 0.4 if shape.dilation else 1.0
        self.weight = nn.Parameter(torch.randn(shape.outputs, fan_in) * gain / fan_in**0.5)
        self.bias = nn.Parameter(torch.full((shape.outputs,), -3.0 * (shape.name == "head")))

    def forward(self, x: Tensor) -> Tensor:
        if not self.dilation:
            return functional.linear(x, self.weight, self.bias)
        # As a channels-last image of height 1, which is the layout that oneDNN is fastest on.
        kernel = self.weight.view(len(self.bias), 1, 3, -1).permute(0, 3, 1, 2)
        image = x.unsqueeze(1).permute(0, 3, 1, 2)
        padding = self.dilation * (1 + self.causal)
        out = functional.conv2d(image, kernel, self.bias, 1, (0, padding), (1, self.dilation))
        return out.permute(0, 2, 3, 1).squeeze(1)[:, : x.shape[1]]


class Layers(nn.Module):  # type: ignore[misc]
    def __init__(self, shape: Shape | CausalShape, dropout: float = 0.0) -> None:
        super().__init__()
        self.dropout, causal = dropout, isinstance(shape, CausalShape)
        self.layers = nn.ModuleDict({s.name: Convolution(s, causal) for s in shape.layers()})

    def _drop(self, x: Tensor) -> Tensor:
        """Whole channels at a time: neighbouring frames would give a single one away."""
        if not (self.training and self.dropout):
            return x
        return x * ((torch.rand(len(x), 1, x.shape[2]) > self.dropout) / (1 - self.dropout))

    def _blocks(self, prefix: str, x: Tensor) -> Tensor:
        for name, layer in self.layers.items():
            if name.startswith(prefix):
                x = torch.relu_(x + layer(self._drop(x)))
        return x

    def export(self, path: Path) -> None:
        """Each layer's weights [output, tap, input] and then its bias, in half precision."""
        values = [p.detach().numpy().ravel() for p in self.parameters()]
        np.save(path, np.concatenate(values).astype("<f2"))

    def load(self, path: Path) -> None:
        values = torch.from_numpy(np.load(path).astype(np.float32))
        nn.utils.vector_to_parameters(values, self.parameters())


class Network(Layers):
    def forward(self, frames: Tensor, harmony: Tensor | None) -> tuple[Tensor, Tensor]:
        """Logits of [batch, frame, (beat, downbeat)] and of [batch, frame / 8, tempo class]."""
        layers, (batch, length, _) = self.layers, frames.shape
        x = torch.relu(layers["front"](frames))
        x = layers["group"](x.reshape(batch, length // GROUP, -1))
        if harmony is not None:
            x = x + layers["harmony"](harmony)
        x = self._blocks("early", torch.relu(x))
        deep = torch.relu(layers["down"](x.reshape(batch, x.shape[1] // 2, -1)))
        deep = self._blocks("deep", deep)
        x = self._blocks("late", torch.relu(x + layers["up"](deep).reshape(x.shape)))
        return layers["head"](x)[..., : 2 * GROUP].reshape(batch, length, 2), layers["tempo"](deep)


class CausalNetwork(Layers):
    def forward(self, inputs: Tensor) -> Tensor:
        """From [batch, step, the frames' inputs and then the harmony's] to the head's outputs."""
        layers, (batch, steps, _) = self.layers, inputs.shape
        split = GROUP * layers["front"].weight.shape[1]
        x = torch.relu(layers["front"](inputs[..., :split].reshape(batch, steps * GROUP, -1)))
        x = layers["group"](torch.cat([x.reshape(batch, steps, -1), inputs[..., split:]], 2))
        return layers["head"](self._blocks("block", torch.relu(x)))
