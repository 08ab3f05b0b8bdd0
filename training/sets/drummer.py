"""Real drummers who play to a click, under a generated band."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.drums import drummer_song
from ..data.examples import Item
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(
        material.name, 400, drummer_song, material.unpacked("open/groove-midi")
    )
