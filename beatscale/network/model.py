"""Run a network over rows of features, in blocks, so that its memory does not grow with them."""

from __future__ import annotations

import functools
import os
from typing import NamedTuple

import numpy as np

from .. import cpu
from ..arrays import Bytes, Floats
from ..features.inputs import Inputs
from ._convolve import Layer
from .shapes import DEEP_GROUP, GROUP, HEAD_OUTPUTS, SHAPES, TEMPO_CLASSES, LayerShape, Shape

WEIGHTS = os.path.join(os.path.dirname(__file__), "weights")  # noqa: PTH118, PTH120 (slow import)
TEMPO_FRAMES = 96  # share one tempo estimate; lengths are multiples of it, as the kernel needs
LEAD = 8  # silent frames before the rows, so that a beat at their very start is a peak
_HALO = 4 * TEMPO_FRAMES  # context on either side of a block: nearly all that a frame can see
_BLOCK_FRAMES = 200 * TEMPO_FRAMES  # four minutes
_FRONT_FRAMES = 24 * TEMPO_FRAMES  # taken through the first layers at once, within the cache
_KERNEL_WIDTH = 16


class Outputs(NamedTuple):
    logits: Floats  # [LEAD + frame, (beat, downbeat)]
    tempo: Floats  # logits of [(LEAD + frame) // TEMPO_FRAMES, tempo class]


def make_layer(shape: LayerShape, values: Floats) -> Layer:
    """`values` holds the weights [output, tap, input] and then the bias."""
    weights = values[: -shape.outputs].reshape(shape.outputs, shape.taps, shape.inputs).copy()
    if shape.dilation:  # a block adds its input, which costs nothing as part of the middle tap
        weights[:, 1] += np.eye(shape.outputs, dtype=np.float32)
    packed = _aligned(weights.size)
    by_group = weights.reshape(-1, _KERNEL_WIDTH, shape.taps * shape.inputs).transpose(0, 2, 1)
    packed.reshape(by_group.shape)[:] = by_group
    accumulate = shape.name in ("group", "up")
    rectify = shape.name not in ("harmony", "tempo", "head")
    bias = values[-shape.outputs :].copy()
    return Layer(packed, bias, shape.inputs, shape.dilation, accumulate, rectify)


def _aligned(size: int) -> Floats:
    """On a cache line, since a vector load that straddles two costs double."""
    room = np.empty(size + 16, np.float32)
    return room[-room.__array_interface__["data"][0] % 64 // 4 :][:size]


class Network:
    def __init__(self, shape: Shape, values: Floats) -> None:
        self.shape = shape
        self._layers: dict[str, Layer] = {}
        for layer in shape.layers():
            self._layers[layer.name] = make_layer(layer, values[: layer.size])
            values = values[layer.size :]
        if len(values):
            raise ValueError("the weights do not fit the network's shape")
        self._pad = max(*shape.early, *shape.deep, *shape.late) * max(shape.width, shape.deep_width)

    def _buffers(self, *sizes: int) -> list[Floats]:
        """With zeros on either side. Being one allocation, malloc keeps it for the next call."""
        rest, buffers = _aligned(sum(sizes) + (len(sizes) + 1) * self._pad), []
        rest[: self._pad] = 0
        for size in sizes:
            buffers.append(rest[: size + 2 * self._pad])
            rest = rest[size + self._pad :]
            rest[: self._pad] = 0
        return buffers

    def _blocks(self, prefix: str, count: int, rows: int, x: Floats, spare: Floats) -> list[Floats]:
        for i in range(count):
            self._layers[f"{prefix}{i}"].run(cpu.level, x, self._pad, rows, spare, self._pad)
            x, spare = spare, x
        return [x, spare]

    def forward(self, inputs: Inputs) -> tuple[Floats, Floats]:
        """Logits of [frame, 2] and of [frame // DEEP_GROUP, tempo class]."""
        shape, layers, level, pad = self.shape, self._layers, cpu.level, self._pad
        length = inputs.length
        rows, deep_rows = length // GROUP, length // DEEP_GROUP
        sizes = [rows * shape.width] * 2 + [deep_rows * shape.deep_width] * 2
        x, spare, deep, deep_spare, front = self._buffers(*sizes, _FRONT_FRAMES * shape.front)
        if inputs.harmony is None:
            x[:] = 0
        else:
            layers["harmony"].run(level, inputs.harmony.ravel(), 0, rows, x, pad)
        for first in range(0, length, _FRONT_FRAMES):
            frames = inputs.frames(first, min(first + _FRONT_FRAMES, length))
            layers["front"].run(level, frames.ravel(), 0, len(frames), front, pad)
            place = pad + first // GROUP * shape.width
            layers["group"].run(level, front, pad, len(frames) // GROUP, x, place)
        x, spare = self._blocks("early", len(shape.early), rows, x, spare)

        layers["down"].run(level, x, pad, deep_rows, deep, pad)
        deep, deep_spare = self._blocks("deep", len(shape.deep), deep_rows, deep, deep_spare)
        layers["tempo"].run(level, deep, pad, deep_rows, deep_spare, pad)
        tempo = deep_spare[pad:][: deep_rows * TEMPO_CLASSES].reshape(deep_rows, TEMPO_CLASSES)
        layers["up"].run(level, deep, pad, deep_rows, x, pad)

        x, spare = self._blocks("late", len(shape.late), rows, x, spare)
        layers["head"].run(level, x, pad, rows, spare, pad)
        head = spare[pad:][: rows * HEAD_OUTPUTS].reshape(rows, HEAD_OUTPUTS)
        return head[:, : 2 * GROUP].reshape(length, 2), tempo

    def run(self, rows: Bytes, silence: int) -> Outputs:
        groups = -(-(len(rows) + 2 * LEAD) // TEMPO_FRAMES)
        logits = np.empty((groups * TEMPO_FRAMES, 2), np.float32)
        tempo = np.empty((groups, TEMPO_CLASSES), np.float32)
        blocks = -(-len(logits) // _BLOCK_FRAMES)
        step = -(-groups // blocks) * TEMPO_FRAMES
        for start in range(0, len(logits), step):
            stop = min(start + step, len(logits))
            first, last = max(start - _HALO, 0), min(stop + _HALO, len(logits))
            block = np.zeros((last - first, rows.shape[1]), np.uint8)
            part = rows[max(first - LEAD, 0) : last - LEAD]
            block[max(LEAD - first, 0) :][: len(part)] = part
            block_logits, block_tempo = self.forward(Inputs(block, silence))
            logits[start:stop] = block_logits[start - first : stop - first]
            kept = block_tempo[(start - first) // DEEP_GROUP : (stop - first) // DEEP_GROUP]
            count = TEMPO_FRAMES // DEEP_GROUP
            pooled = np.einsum("gtc->gc", kept.reshape(-1, count, TEMPO_CLASSES)) / count
            tempo[start // TEMPO_FRAMES : stop // TEMPO_FRAMES] = pooled
        return Outputs(logits[: len(rows) + 2 * LEAD], tempo)


@functools.cache
def load(name: str) -> Network:
    return Network(SHAPES[name], np.load(f"{WEIGHTS}/{name}.npy").astype(np.float32))
