"""Pop arrangements for piano, on random instruments."""

from __future__ import annotations

from ..data import rendering, synth
from ..data.compose import pop909
from ..data.examples import Item
from .manifest import Material


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(
        material.name, 130, pop909, material.unpacked("pop909-midi") / "POP909"
    )
