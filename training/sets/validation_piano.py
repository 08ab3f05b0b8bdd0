"""Whole piano performances with rubato, rendered in stereo."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..data import rendering, synth
from ..data.examples import Item
from .manifest import Material

PERFORMANCES = 16


def _beats(midi: Path) -> np.ndarray:
    rows = [line.split("\t") for line in midi.with_suffix(".txt").read_text().splitlines()]
    times, downbeats = [float(row[0]) for row in rows], [row[2][:2] == "db" for row in rows]
    return rendering.with_positions(times, downbeats)


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    midis = list(material.unpacked("validation/asap").rglob("*.mid"))
    return rendering.whole_pieces(midis, _beats, "piano", PERFORMANCES)
