"""Transcribed jazz solos, with a generated rhythm section."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.examples import Item
from ..data.jazz import jazz_solo
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(material.name, 330, jazz_solo, material.unpacked("open/weimar-jazz"))
