"""Songs for voice and piano in every meter, played with rubato."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.examples import Item
from ..data.lieder import lied
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(material.name, 220, lied, material.unpacked("open/lieder"), sung=True)
