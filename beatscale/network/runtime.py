"""From a graph and its weights to what the compiled runtime runs, for songs and streams alike."""

from __future__ import annotations

import math
import os
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Shorts
from ..core.grid import GROUP
from ._runtime import (
    CHANNEL_GROUP,
    FRAME_BUFFER,
    HARMONY_BUFFER,
    LINE,
    PAIRED_GROUP,
    PAIRED_INPUTS,
    Layer,
    Plan,
)
from .graph import FRAMES, HARMONY, Graph, LayerShape
from .store import read_network

_INPUT_LIMIT, _SUM_LIMIT = 2**15, 2**31
_WEIGHT_LIMIT = 2**15 - 2  # a paired layer's weights are sums of three rounded ones


class Program(NamedTuple):
    graph: Graph
    plan: Plan
    outputs: tuple[int, ...]  # the buffers that hold the graph's outputs


def _aligned(size: int) -> Shorts:
    room = np.empty(size + LINE, np.int16)
    return room[-room.__array_interface__["data"][0] // 2 % LINE :][:size]


def _paired_taps(weights: Floats) -> Floats:
    """The four taps that csrc/network/convolve.h asks for."""
    mixture = np.array([[1, 1, 1], [1, -1, 1], [2, 0, 0], [0, 0, 2]], np.float32)
    return mixture @ weights


def make_layer(
    shape: LayerShape, weights: Floats, bias: Floats, unit: int, causal: bool = False
) -> Layer:
    """`weights` are [output, tap, input]. A block's inputs must not be negative."""
    if shape.pooled > 1:
        weights = np.tile(weights / shape.pooled, shape.pooled)
    if shape.dilation:  # a block adds its input, which costs nothing as part of a tap
        weights = weights.copy()
        weights[:, 2 if causal else 1] += np.eye(shape.outputs, dtype=np.float32)
    # Pairs lie a dilation apart, and a stream seldom brings that many groups at once.
    paired = bool(shape.dilation) and not (causal or shape.adds_to)
    paired &= shape.inputs % PAIRED_GROUP == 0 and shape.inputs <= PAIRED_INPUTS

    # As fine a scale as lets no weight and no sum overflow. The 1 allows for their rounding.
    gains = np.abs(weights).sum(axis=(1, 2))
    if shape.dilation and causal:
        # A live beat rests on few outputs, so it needs every bit. With inputs that are not
        # negative, only the weights of one sign can add up.
        gains = (gains + np.abs(weights.sum(axis=(1, 2)))) / 2
    largest_sum = (gains.max() + 1) * _INPUT_LIMIT + (1 + paired) * np.abs(bias).max() * unit
    largest_weight = np.abs(_paired_taps(weights) if paired else weights).max()
    shift = int(-math.log2(max(largest_sum / _SUM_LIMIT, largest_weight / _WEIGHT_LIMIT)))

    whole = np.rint(weights * 2**shift)
    start = np.rint((bias * unit + 0.5) * 2**shift).astype(np.int32)  # the half makes it round
    if paired:
        whole, start, shift = _paired_taps(whole), 2 * start, shift + 1
    # Two neighbouring weights always stay together, so they move as one 32-bit number.
    pairs = whole.astype(np.int16).view(np.int32)
    pairs = pairs.reshape(shape.outputs // CHANNEL_GROUP, CHANNEL_GROUP, -1).transpose(0, 2, 1)
    packed = _aligned(whole.size)
    packed.view(np.int32).reshape(pairs.shape)[:] = pairs
    kind = shape.adds_to is not None, shape.rectify, paired
    return Layer(packed, start, shape.inputs, shape.taps, shape.dilation, shift, *kind)


def _assign_buffers(graph: Graph, tiled: int) -> tuple[dict[str, int], list[tuple[int, int, bool]]]:
    """The buffer for each layer's values, and the buffers as `Plan` takes them."""
    layers = graph.layers
    last_use = {name: i for i, x in enumerate(layers) for name in (x.source, x.adds_to)}
    last_use |= dict.fromkeys(graph.outputs, len(layers))
    homes = {FRAMES: int(FRAME_BUFFER), HARMONY: int(HARMONY_BUFFER)}
    sizes, margins, ends = [0, 0], [0, 0], [0, 0]  # ends: the last layer that needs the buffer
    for i, layer in enumerate(layers):
        source, size = homes[layer.source], layer.outputs * GROUP // layer.frames
        sizes[source] = layer.inputs * GROUP // layer.frames
        reach = (1 + graph.causal) * layer.dilation * layer.inputs
        margins[source] = max(margins[source], reach)
        # A song's layers take turns in a few buffers. A stream's each keep their own past.
        free = [k for k, end in enumerate(ends) if sizes[k] == size and tiled <= end < i]
        if layer.adds_to:
            home = homes[layer.adds_to]
        elif free and not graph.causal:
            home = free[0]
        else:
            home = len(sizes)
            sizes, margins, ends = [*sizes, size], [*margins, 0], [*ends, 0]
        homes[layer.name], ends[home] = home, last_use[layer.name]
    return homes, list(zip(sizes, margins, [end < tiled for end in ends], strict=True))


def read_program(path: str | os.PathLike[str]) -> Program:
    graph, weights = read_network(path)
    # The layers before the first block need no neighbours, so they run a tile at a time.
    tiled = next(i for i, layer in enumerate(graph.layers) if layer.dilation)
    homes, buffers = _assign_buffers(graph, tiled)
    steps = []
    for shape in graph.layers:
        own = weights[f"{shape.name}.weight"], weights[f"{shape.name}.bias"]
        layer = make_layer(shape, *own, graph.unit, graph.causal)
        steps.append((layer, homes[shape.source], homes[shape.name], shape.frames))
    plan = Plan(steps, buffers, tiled, graph.unit, graph.causal)
    return Program(graph, plan, tuple(homes[name] for name in graph.outputs))
