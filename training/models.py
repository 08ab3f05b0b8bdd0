"""The networks' shapes, by name. A run stores its graph with its weights, so only training needs
this file.

In a network for songs, most of the work is done at a low rate: a layer on each frame, then dilated
blocks on groups of four frames, deeper ones on eight frames, and back to four. A live network stays
on groups, and sees only the past.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from beatscale.core.grid import GROUP
from beatscale.features.beats import BEAT_INPUTS, PITCH_CLASSES, PITCH_INPUTS
from beatscale.features.kinds import Kind
from beatscale.network.bars import OUTPUTS as BAR_OUTPUTS
from beatscale.network.causal import OUTPUTS
from beatscale.network.graph import FRAMES, HARMONY, Graph, LayerShape
from beatscale.network.heads import TEMPO_CLASSES

DEEP_GROUP = 2 * GROUP  # frames
# Fixed point then reaches 256, and a block's inputs 128: twice the largest on the validation clips.
UNIT = 128
# Finer than a song's, since each live beat rests on a few outputs. Fixed point then reaches 64; the
# largest value on the validation clips and on bare clicks is 44.
LIVE_UNIT = 512

Dilations = tuple[int, ...]


def entry(kind: Kind, front: int, width: int) -> list[LayerShape]:
    """A layer on each frame, and then one that joins a group's frames and its harmony inputs."""
    joined = LayerShape("group", "front", GROUP * front, width)
    first = LayerShape("front", FRAMES, kind.frame_inputs, front, frames=1)
    if not kind.harmony_inputs:
        return [first, joined]
    pitches = LayerShape("harmony", HARMONY, kind.harmony_inputs, width, rectify=False)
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


def for_songs(
    widths: tuple[int, int, int], early: Dilations, deep: Dilations, late: Dilations, kind: Kind
) -> Graph:
    """`widths` are the channels on each frame, on four frames and on eight."""
    front, width, deep_width = widths
    layers = entry(kind, front, width)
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
    return Graph(kind.name, tuple(layers), ("head", "tempo"), causal=False, unit=UNIT)


def for_streams(front: int, width: int, dilations: Dilations, kind: Kind) -> Graph:
    layers = entry(kind, front, width)
    layers += blocks("block", layers[-1].name, width, dilations)
    layers.append(LayerShape("head", layers[-1].name, width, OUTPUTS, rectify=False))
    return Graph(kind.name, tuple(layers), ("head",), causal=True, unit=LIVE_UNIT)


def for_bars(pitch_width: int, width: int, dilations: Dilations, kind: Kind) -> Graph:
    """A beat stands for twelve frames, one for each pitch class. The layers on the chromas treat
    those alike, and their mean joins the other inputs, so the key plays no part."""
    beat = PITCH_CLASSES
    layers = [LayerShape("rhythm", HARMONY, BEAT_INPUTS, width, beat, rectify=not kind.has_bands)]
    if kind.has_bands:
        layers.append(LayerShape("chord", FRAMES, PITCH_INPUTS, pitch_width, frames=1))
        layers += blocks("change", "chord", pitch_width, (beat, beat), frames=1)
        joined = LayerShape("harmony", layers[-1].name, beat * pitch_width, width, beat)
        layers.append(joined._replace(adds_to="rhythm", pooled=beat))
    layers += blocks("block", layers[-1].name, width, dilations, beat)
    layers.append(LayerShape("head", layers[-1].name, width, BAR_OUTPUTS, beat, rectify=False))
    return Graph(kind.name, tuple(layers), ("head",), causal=False, unit=UNIT, on_beats=True)


SHAPES: dict[str, Callable[[Kind], Graph]] = {
    "small": partial(for_songs, (16, 32, 32), (1, 2), (1, 2, 4, 8, 16, 6), (1,)),
    "medium": partial(for_songs, (32, 48, 64), (1, 2, 4), (1, 2, 4, 8, 16, 3, 12), (1, 3)),
    "slim": partial(for_songs, (32, 48, 48), (1, 2), (1, 2, 4, 8, 16, 6), (1,)),
    "large": partial(for_songs, (48, 80, 112), (1, 2, 4), (1, 2, 4, 8, 16, 3, 12, 24), (1, 3)),
    "bars": partial(for_bars, 16, 48, (1, 2, 4, 1, 3, 8)),
    "bars-large": partial(for_bars, 32, 96, (1, 2, 4, 1, 3, 8, 2, 12)),
    "live-small": partial(for_streams, 16, 40, (1, 2, 4, 8, 16, 3, 12, 5, 1)),
    "live-medium": partial(for_streams, 32, 56, (1, 2, 4, 8, 16, 3, 12, 5, 9, 1)),
}
