"""Whole pieces of RWC in several genres, rendered in stereo."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..data import rendering, synth
from ..data.examples import Item
from .manifest import Material

# By RWC's letter for a collection: its genre, and how many of its pieces are rendered.
COLLECTIONS = {
    "P": ("pop", 36), "R": ("pop", 8), "G": ("various", 34), "J": ("jazz", 10),
    "C": ("classical", 10),
}  # fmt: skip


def _beats(midi: Path) -> np.ndarray:
    path = midi.parents[2] / "beats" / midi.parent.name / f"{midi.stem}.csv"
    table = np.loadtxt(path, delimiter=";", skiprows=1)
    return rendering.with_positions(table[:, 0], table[:, 1] == 1)


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    folder, found = material.unpacked("validation/rwc"), []
    for letter, (genre, count) in COLLECTIONS.items():
        midis = list(folder.rglob(f"RWC_{letter}*.mid"))
        found += rendering.whole_pieces(midis, _beats, genre, count)
    return found
