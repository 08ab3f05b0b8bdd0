"""Whole MIDI arrangements, mostly from games."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.compose import arrangement
from ..data.examples import Item
from ..data.sources import keep_midi
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    folders = [material.packages("arrangements", keep_midi), material.unpacked("open/cc0-midis")]
    return rendering.excerpts(material.name, 140, arrangement, folders)
