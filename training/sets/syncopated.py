"""The generated band in four, on rhythms that group their notes in threes across the beat.

Without them, a network takes 3-3-2 for a beat that divides in three.
"""

from __future__ import annotations

import numpy as np

from ..data import rendering, synth
from ..data.band import Form, accompany, chords_at_beats
from ..data.drums import BACKBEATS, KICK, TIMEKEEPERS
from ..data.examples import Item
from ..data.score import DRUMS, Note, Score
from .manifest import Material

# The sixteenth notes from each onset to the next: tresillos, claves and their kin.
GROUPINGS = [
    (3, 3, 2), (3, 3, 2), (6, 6, 4), (3, 3, 3, 3, 2, 2), (3, 3, 3, 3, 4), (3, 3, 4, 2, 4),
    (3, 4, 3, 2, 4), (3, 3, 4, 3, 3), (3, 1, 2, 2),
]  # fmt: skip


class _Syncopated(Form):
    def rhythm(self, rng: np.random.Generator, density: float, bars: int = 1) -> np.ndarray:
        gaps = np.tile(GROUPINGS[rng.integers(len(GROUPINGS))], 2 * bars)
        return np.isin(np.arange(bars * self.bar), gaps.cumsum() - gaps)


def _song(rng: np.random.Generator, seconds: float) -> Score:
    beats = np.arange(0, seconds + 12, 60 / rng.uniform(80, 150))
    score = Score([], beats, np.arange(len(beats)) % 4 + 1)
    form = _Syncopated(score, 4, 4, chords_at_beats(score.positions, rng))
    kicks = form.every(form.steps) if rng.random() < 0.25 else form.rhythm(rng, 1)
    snares = form.every(8, 4) if rng.random() < 0.7 else form.rhythm(rng, 1) & ~form.every(8)
    parts = [(kicks, KICK, 105), (snares, int(rng.choice(BACKBEATS)), 100)]
    if rng.random() < 0.8:
        time = form.every(int(rng.choice([1, 2, 2]))) if rng.random() < 0.8 else form.every(4, 2)
        parts.append((time, int(rng.choice(TIMEKEEPERS)), int(rng.integers(50, 90))))
    for pattern, key, velocity in parts:
        starts = form.times(form.repeated(pattern, rng, 0))
        score.notes += [Note(start, start + 0.2, DRUMS, key, velocity) for start in starts]
    if rng.random() < 0.75:
        accompany(form, rng, form.repeated(kicks, rng, 0))
    return score.excerpt(rng.uniform(0, 8), seconds, 1.0)


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(material.name, 100, _song)
