"""Whole pieces for validation alone: RWC's in several genres, and ASAP's piano performances."""

from __future__ import annotations

import zlib
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .score import Score, read_midi

# By RWC's letter for a collection: its genre, and how many of its pieces are rendered.
COLLECTIONS = {
    "P": ("pop", 36), "R": ("pop", 8), "G": ("various", 34), "J": ("jazz", 10),
    "C": ("classical", 10),
}  # fmt: skip
PERFORMANCES = 16
LONGEST = 270.0  # seconds; longer pieces would add time, and nothing new
OFFSETS = np.arange(-0.06, 0.0601, 0.002)  # seconds between a piece's notes and its beats


def _with_positions(times: ArrayLike, downbeats: ArrayLike) -> np.ndarray:
    """Counted anew, since fast jazz is annotated with positions 1 and 3 alone."""
    index = np.arange(np.size(times))
    latest = np.maximum.accumulate(np.where(downbeats, index, -1))
    return np.column_stack([times, (index - latest + 1) * (latest >= 0)])


def _rwc_beats(midi: Path) -> np.ndarray:
    path = midi.parents[2] / "beats" / midi.parent.name / f"{midi.stem}.csv"
    table = np.loadtxt(path, delimiter=";", skiprows=1)
    return _with_positions(table[:, 0], table[:, 1] == 1)


def _asap_beats(midi: Path) -> np.ndarray:
    rows = [line.split("\t") for line in midi.with_suffix(".txt").read_text().splitlines()]
    return _with_positions([float(row[0]) for row in rows], [row[2][:2] == "db" for row in rows])


def _shuffled(folder: Path, pattern: str) -> list[Path]:
    return sorted(folder.rglob(pattern), key=lambda path: zlib.crc32(path.name.encode()))


def songs(rwc: Path) -> list[Path]:
    """A draw by name."""
    chosen = []
    for letter, (_, count) in COLLECTIONS.items():
        found = _shuffled(rwc, f"RWC_{letter}*.mid")
        chosen += [midi for midi in found if _rwc_beats(midi)[-1, 0] < LONGEST][:count]
    return chosen


def performances(asap: Path) -> list[Path]:
    short = (midi for midi in _shuffled(asap, "*.mid") if _asap_beats(midi)[-1, 0] < LONGEST)
    return list(short)[:PERFORMANCES]


def genre(midi: Path) -> str:
    return COLLECTIONS[midi.stem[4]][0] if midi.stem.startswith("RWC_") else "piano"


def read_piece(midi: Path) -> Score:
    """Its annotated beats are moved as a whole to where most notes start."""
    score = read_midi(midi)
    table = _asap_beats(midi) if genre(midi) == "piano" else _rwc_beats(midi)
    beats, starts = table[:, 0], np.array([note.start for note in score.notes])
    distances = starts - beats[np.abs(starts[:, None] - beats).argmin(axis=1)]
    fits = np.exp(-0.5 * ((distances[:, None] - OFFSETS) / 0.01) ** 2).sum(axis=0)
    score.beats, score.positions = beats + OFFSETS[fits.argmax()], table[:, 1].astype(int)
    return score
