"""The generated band in every meter, and in songs whose bars change. They are held out.

The validation recordings are nearly all in four, and would let a model forget the other meters.
"""

from __future__ import annotations

import functools

import numpy as np

from ..data import rendering, synth
from ..data.drums import machine_song, machine_song_in
from ..data.examples import Item
from ..data.score import Score
from .manifest import Material


def _without(score: Score, cut: np.ndarray) -> Score:
    """Less some beats, and the notes that start in them. The tempo must be constant."""
    period = score.beats[1] - score.beats[0]
    shifts, notes = period * np.cumsum(cut), []
    for note in score.notes:
        beat = min(int((note.start - score.beats[0]) / period + 0.1), len(cut) - 1)
        if not cut[beat]:
            notes.append(
                note._replace(start=note.start - shifts[beat], end=note.end - shifts[beat])
            )
    return Score(notes, (score.beats - shifts)[~cut], score.positions[~cut], score.programs)


def _short_bars(rng: np.random.Generator, seconds: float) -> Score:
    """In four, with a half bar in each phrase, or with one bar of two or three."""
    score = machine_song_in(4, 2, rng.uniform(100, 170), 2 * seconds, rng)
    bar = np.cumsum(score.positions == 1)
    if rng.random() < 0.6:
        cut = (bar % rng.integers(4, 7) == 0) & (score.positions > 2)
    else:
        cut = (bar == rng.integers(4, 7)) & (score.positions > rng.integers(2, 4))
    return _without(score, cut).excerpt(0, seconds, 1.0)


def _waltz_within(rng: np.random.Generator, seconds: float) -> Score:
    tempo, parts = rng.uniform(110, 180), []
    for meter, bars in ((4, 6), (3, 8), (4, 30)):
        parts.append((machine_song_in(meter, 2, tempo, seconds, rng), meter * bars * 60 / tempo))
    notes, start = [], 0.0
    beats: list[float] = []
    positions: list[int] = []
    for whole, length in parts:
        part = whole.excerpt(0, length - 0.01, 1.0)
        notes += [n._replace(start=n.start + start, end=n.end + start) for n in part.notes]
        beats, positions = [*beats, *(part.beats + start)], [*positions, *part.positions]
        start += length
    programs = parts[1][0].programs | parts[0][0].programs
    return Score(notes, np.array(beats), np.array(positions), programs).excerpt(0, seconds, 1.0)


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    longer = functools.partial(rendering.excerpts, seconds=36.0)
    found = rendering.excerpts("machine", 90, machine_song)
    found += longer("short-bars", 16, _short_bars) + longer("waltz-within", 12, _waltz_within)
    # Each is other music, which a comparison must know.
    return [
        item._replace(source=item.source.with_name(f"{item.source}{item.variant}"))
        for item in found
    ]
