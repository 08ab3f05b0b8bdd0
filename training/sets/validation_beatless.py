"""More sounds without a beat, which are held out."""

from __future__ import annotations

from pathlib import Path

from ..data.encode import random_encoding
from ..data.examples import Item
from .beatless import play, play_tone
from .manifest import Material


def items(material: Material) -> list[Item]:
    varied = [Item(Path(material.name), variant, play, random_encoding) for variant in range(30)]
    return varied + [Item(Path("tone"), variant, play_tone, None) for variant in range(20)]
