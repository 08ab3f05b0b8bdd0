"""Whole stereo productions, each at a whole BPM that its composer states."""

from __future__ import annotations

import csv

from ..data.examples import Item
from ..data.recordings import recording
from .manifest import Material

FOLDER = "validation/productions"


def items(material: Material) -> list[Item]:
    with material.file(f"{FOLDER}/index.tsv").open(encoding="utf-8", newline="") as index:
        tempi = {row["file"]: float(row["bpm"]) for row in csv.DictReader(index, delimiter="\t")}
    pieces = material.recordings(FOLDER)
    return [recording(piece, trimmed=True, bpm=tempi[piece.name]) for piece in pieces]
