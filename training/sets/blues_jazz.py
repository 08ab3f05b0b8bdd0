"""Real clips of blues and jazz with annotated beats and bars."""

from __future__ import annotations

from ..data.examples import Item
from ..data.recordings import recording
from .manifest import Material


def items(material: Material) -> list[Item]:
    return [recording(clip, trimmed=True) for clip in material.recordings("validation/blues-jazz")]
