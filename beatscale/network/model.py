"""Run a network over rows of features, in blocks, so that its memory does not grow with them."""

from __future__ import annotations

import functools
import math
import os
from typing import NamedTuple

import numpy as np

from ..core import cpu
from ..core.arrays import Bytes, Floats, Shorts
from ..core.grid import GROUP
from ..features.inputs import Inputs
from ._convolve import Layer, to_fixed_point
from .shapes import DEEP_GROUP, HEAD_OUTPUTS, SHAPES, TEMPO_CLASSES, LayerShape, Shape

WEIGHTS = os.path.join(os.path.dirname(__file__), "weights")  # noqa: PTH118, PTH120 (slow import)
TEMPO_FRAMES = 96  # share one tempo estimate; lengths are multiples of it, as the kernel needs
LEAD = 8  # silent frames before the rows, so that a beat at their very start is a peak
_HALO = 4 * TEMPO_FRAMES  # context on either side of a block: nearly all that a frame can see
_BLOCK_FRAMES = 200 * TEMPO_FRAMES  # four minutes
_FRONT_FRAMES = 18 * TEMPO_FRAMES  # taken through the first layers at once, within the cache
_KERNEL_WIDTH = 16
UNIT = 128  # 1.0 in fixed point, which so reaches 256: over twice the largest activation seen


class Outputs(NamedTuple):
    logits: Floats  # [LEAD + frame, (beat, downbeat)]
    tempo: Floats  # logits of [(LEAD + frame) // TEMPO_FRAMES, tempo class]


def make_layer(shape: LayerShape, values: Floats) -> Layer:
    weights, bias = shape.split(values)
    # As fine a scale as leaves no sum able to overflow, whatever the inputs.
    largest = max(np.abs(weights).sum(axis=(1, 2)).max() + 1, 2 * np.abs(weights).max())
    shift = int(math.log2(2**16 / (largest + np.abs(bias).max() * UNIT / 2**15)))
    packed = _aligned(weights.size)
    pairs = np.rint(weights * 2**shift).reshape(
        -1, _KERNEL_WIDTH, shape.taps * shape.inputs // 2, 2
    )
    packed.reshape(len(pairs), -1, _KERNEL_WIDTH, 2)[:] = pairs.transpose(0, 2, 1, 3)
    start = np.rint((bias * UNIT + 0.5) * 2**shift).astype(np.int32)  # the half makes it round
    accumulate = shape.name in ("group", "up")
    rectify = shape.name not in ("harmony", "tempo", "head")
    return Layer(packed, start, shape.inputs, shape.dilation, shift, accumulate, rectify)


def _aligned(size: int) -> Shorts:
    """On a cache line, since a vector load that straddles two costs double."""
    room = np.empty(size + 32, np.int16)
    return room[-room.__array_interface__["data"][0] % 64 // 2 :][:size]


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

    def _buffers(self, *sizes: int) -> list[Shorts]:
        """With zeros on either side. Being one allocation, malloc keeps it for the next call."""
        rest, buffers = _aligned(sum(sizes) + (len(sizes) + 1) * self._pad), []
        rest[: self._pad] = 0
        for size in sizes:
            buffers.append(rest[: size + 2 * self._pad])
            rest = rest[size + self._pad :]
            rest[: self._pad] = 0
        return buffers

    def _blocks(self, prefix: str, count: int, rows: int, x: Shorts, spare: Shorts) -> list[Shorts]:
        for i in range(count):
            self._layers[f"{prefix}{i}"].run(cpu.avx2, x, self._pad, rows, spare, self._pad)
            x, spare = spare, x
        return [x, spare]

    def forward(self, inputs: Inputs) -> tuple[Shorts, Shorts]:
        """Logits, times UNIT, of [group, (frame, 2)] and [frame // DEEP_GROUP, tempo class]."""
        shape, layers, avx2, pad = self.shape, self._layers, cpu.avx2, self._pad
        length = inputs.length
        rows, deep_rows = length // GROUP, length // DEEP_GROUP
        sizes = [rows * shape.width] * 2 + [deep_rows * shape.deep_width] * 2
        sizes += [_FRONT_FRAMES * shape.inputs, _FRONT_FRAMES * shape.front]
        x, spare, deep, deep_spare, source, front = self._buffers(*sizes)
        if inputs.harmony is None:
            x[:] = 0
        else:
            to_fixed_point(avx2, inputs.harmony, UNIT, spare[pad:])
            layers["harmony"].run(avx2, spare, pad, rows, x, pad)
        for first in range(0, length, _FRONT_FRAMES):
            frames = inputs.frames(first, min(first + _FRONT_FRAMES, length))
            to_fixed_point(avx2, frames, UNIT, source[pad:])
            layers["front"].run(avx2, source, pad, len(frames), front, pad)
            place = pad + first // GROUP * shape.width
            layers["group"].run(avx2, front, pad, len(frames) // GROUP, x, place)
        x, spare = self._blocks("early", len(shape.early), rows, x, spare)

        layers["down"].run(avx2, x, pad, deep_rows, deep, pad)
        deep, deep_spare = self._blocks("deep", len(shape.deep), deep_rows, deep, deep_spare)
        layers["tempo"].run(avx2, deep, pad, deep_rows, deep_spare, pad)
        tempo = deep_spare[pad:][: deep_rows * TEMPO_CLASSES].reshape(deep_rows, TEMPO_CLASSES)
        layers["up"].run(avx2, deep, pad, deep_rows, x, pad)

        x, spare = self._blocks("late", len(shape.late), rows, x, spare)
        layers["head"].run(avx2, x, pad, rows, spare, pad)
        head = spare[pad:][: rows * HEAD_OUTPUTS].reshape(rows, HEAD_OUTPUTS)
        return head[:, : 2 * GROUP], tempo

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
            kept = block_logits[(start - first) // GROUP : (stop - first) // GROUP]
            logits[start:stop].reshape(kept.shape)[:] = kept
            kept = block_tempo[(start - first) // DEEP_GROUP : (stop - first) // DEEP_GROUP]
            count = TEMPO_FRAMES // DEEP_GROUP
            parts = kept.astype(np.float32).reshape(-1, count, TEMPO_CLASSES)
            pooled = np.einsum("gtc->gc", parts) / (count * UNIT)
            tempo[start // TEMPO_FRAMES : stop // TEMPO_FRAMES] = pooled
        logits *= 1 / UNIT
        return Outputs(logits[: len(rows) + 2 * LEAD], tempo)


def read_weights(name: str) -> Floats:
    return np.asarray(np.load(f"{WEIGHTS}/{name}.npy"), np.float32)


@functools.cache
def load(name: str) -> Network:
    return Network(SHAPES[name], read_weights(name))
