"""A generated band and drum machine, in meters of 2 to 7."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.drums import machine_song
from ..data.examples import Item
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(material.name, 560, machine_song)
