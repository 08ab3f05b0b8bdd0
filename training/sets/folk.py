"""Folk tunes, many of them in 6/8, with a generated band."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.compose import folk_tune
from ..data.examples import Item
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(material.name, 70, folk_tune, material.unpacked("open/nottingham"))
