"""The networks for whole songs.

Most of the work is done at a low rate: a layer on each frame, then dilated blocks on groups of four
frames, deeper ones on eight frames, and back to four. The head gives a beat and a downbeat logit
for each frame of a group, and the deep level a distribution over tempo.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.arrays import Doubles
from ..core.grid import GROUP
from ..features.inputs import BAND_INPUTS, HARMONY_INPUTS, SIDE_INPUTS
from . import _runtime
from .graph import Graph, LayerShape, blocks, entry

DEEP_GROUP = 2 * GROUP  # frames
TEMPO_CLASSES = int(_runtime.TEMPO_CLASSES)
SLOWEST_CLASS, FASTEST_CLASS = 48.0, 240.0  # BPM; the classes are spaced by equal ratios
# Fixed point then reaches 256, and a block's inputs 128: twice the largest on the validation clips.
UNIT = 128

Dilations = tuple[int, ...]


def tempo_class(bpm: Doubles) -> Doubles:
    """Each tempo's place among the classes."""
    places = np.log(bpm / SLOWEST_CLASS) / math.log(FASTEST_CLASS / SLOWEST_CLASS)
    return np.asarray(places.clip(0, 1 - 1e-9) * (TEMPO_CLASSES - 1))


def _graph(
    layers: list[LayerShape], deep_width: int, early: Dilations, deep: Dilations, late: Dilations
) -> Graph:
    width = layers[-1].outputs
    layers += blocks("early", layers[-1].name, width, early)
    shallow = layers[-1].name
    layers.append(LayerShape("down", shallow, 2 * width, deep_width, DEEP_GROUP))
    layers += blocks("deep", "down", deep_width, deep, DEEP_GROUP)
    deepest = layers[-1].name
    layers += [
        LayerShape("tempo", deepest, deep_width, TEMPO_CLASSES, DEEP_GROUP, rectify=False),
        LayerShape("up", deepest, deep_width, 2 * width, DEEP_GROUP, adds_to=shallow),
        *blocks("late", "up", width, late),
    ]
    layers.append(LayerShape("head", layers[-1].name, width, 2 * GROUP, rectify=False))
    return Graph(tuple(layers), ("head", "tempo"), causal=False, unit=UNIT)


_SIDE = _graph(entry(SIDE_INPUTS, 0, front=16, width=32), 32, (1, 2), (1, 2, 4, 8, 16, 6), (1,))
_BANDS = _graph(
    entry(BAND_INPUTS, HARMONY_INPUTS, front=32, width=48),
    deep_width=64,
    early=(1, 2, 4),
    deep=(1, 2, 4, 8, 16, 3, 12),
    late=(1, 3),
)
GRAPHS = {"cbd": _SIDE, "tbd": _BANDS, "pbd": _BANDS}
