"""Real clips with annotated beats: the fifth that is held out, plain and in two variants."""

from __future__ import annotations

from ..data.encode import random_encoding
from ..data.examples import Item
from ..data.recordings import recording
from .annotated import clips
from .manifest import Material

SPREAD = 0.06


def items(material: Material) -> list[Item]:
    found = clips(material, held_out=True)
    varied = [recording(clip, i, SPREAD, random_encoding) for clip in found for i in (1, 2)]
    return [*map(recording, found), *varied]
