"""MMA's accompaniment styles, under random chords and tunes."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.compose import MMA_LIBRARY, groove
from ..data.examples import Item
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES, MMA_LIBRARY)
    return rendering.excerpts(material.name, 380, groove)
