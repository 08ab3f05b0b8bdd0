"""A generated metal or punk band, whose drummer changes the feel while the tempo stays.

In the other renderings the snare drum is always on beats 2 and 4. From those alone, a network would
halve every fast song that has passages in half time.
"""

from __future__ import annotations

import numpy as np

from ..data import rendering, synth
from ..data.band import DISTORTED, Chord, Form, add_tune
from ..data.drums import CRASH, KICK, SNARE, TOMS
from ..data.examples import Item
from ..data.score import DRUMS, Note, Score
from .manifest import Material

BAR = 16  # sixteenth notes
# Those that the snare drum plays: a backbeat, half time, on every beat and on every off-beat.
FEELS = [(4, 12), (8,), (0, 4, 8, 12), (2, 6, 10, 14)]
FEEL_SHARES = {"fast": (0.55, 0.3, 0.06, 0.09), "slow": (0.95, 0.0, 0.0, 0.05)}
CYMBALS = [42, 46, 46, 51, 52, 57]
RIFF_STEPS = [0, 0, 0, 1, 3, 5, 6, 7, 8, 10, 12]  # semitones above the root


def _add_drums(
    form: Form, bars: range, speed: str, riff: np.ndarray, rng: np.random.Generator
) -> None:
    snares = np.isin(np.arange(BAR), FEELS[rng.choice(len(FEELS), p=FEEL_SHARES[speed])])
    kicks = [form.every(1), form.every(2), riff[:BAR], form.rhythm(rng, 0.7) & ~snares]
    parts = [
        (kicks[rng.choice(4, p=[0.25, 0.15, 0.25, 0.35])], KICK, 105),
        (snares, SNARE, 115),
        (
            form.every(int(rng.choice([2, 4, 4] if speed == "fast" else [2]))),
            rng.choice(CYMBALS),
            80,
        ),
    ]
    hits = [(bars[0] * BAR, CRASH, 105)]
    for pattern, key, velocity in parts:
        hits += [
            (bar * BAR + step, key, velocity)
            for bar in bars
            for step in np.flatnonzero(pattern).tolist()
        ]
    hits += [(bars.stop * BAR - 1 - i, rng.choice(TOMS), 100) for i in range(rng.choice([0, 4, 8]))]
    for start, (_, key, velocity) in zip(form.times(np.array(hits)[:, 0]), hits, strict=True):
        form.score.notes.append(Note(start, start + 0.15, DRUMS, int(key), velocity))


def _add_riff(form: Form, bars: range, riff: np.ndarray, rng: np.random.Generator) -> None:
    """Muted notes on the root, and open fifths where the riff leaves it."""
    moves = rng.choice(RIFF_STEPS, len(riff)) * (rng.random(len(riff)) < rng.uniform(0.1, 0.5))
    steps = np.arange(bars[0] * BAR, bars.stop * BAR)
    steps = steps[riff[steps % len(riff)]]
    times = form.times(np.append(steps, bars.stop * BAR))
    for step, start, following in zip(steps, times, times[1:], strict=False):
        move = int(moves[step % len(riff)])
        key, is_open = (
            38 + (form.chord(step).root - 38) % 12 + move,
            move or following - start > 0.3,
        )
        end = start + (following - start) * (0.98 if is_open else 0.6)
        voices = [(1, key), (2, key), (2, key + 7), (3, key - 12)]
        form.score.notes += [Note(start, end, c, k, 110 if is_open else 90) for c, k in voices]


def _song(rng: np.random.Generator, seconds: float) -> Score:
    tempo = rng.uniform(140, 214) if rng.random() < 0.7 else rng.uniform(66, 140)
    count = (int(seconds * tempo / 240) // 4 + 3) * 4  # bars
    beats = np.arange(4 * count + 1) * 60 / tempo
    tonic, degrees = int(rng.integers(12)), rng.choice([0, 0, 0, 8, 10, 5, 3, 1], 4)
    held = 4 * int(rng.choice([1, 2, 2, 4]))
    chords = [Chord((tonic + int(degrees[i // held % 4])) % 12, True) for i in range(len(beats))]
    form = Form(Score([], beats, np.arange(len(beats)) % 4 + 1), 4, 4, chords)
    length = int(rng.choice([4, 8]))
    for first in range(0, count, length):
        gallop = form.every(2) | form.every(4, 3)
        riffs = [form.every(2), form.every(1), gallop, form.every(8), form.rhythm(rng, 1.2, 2)]
        riff = np.resize(riffs[rng.choice(5, p=[0.3, 0.12, 0.13, 0.1, 0.35])], 2 * BAR)
        bars = range(first, min(first + length, count))
        _add_drums(form, bars, "fast" if tempo >= 140 else "slow", riff, rng)
        _add_riff(form, bars, riff, rng)
    if rng.random() < 0.5:
        add_tune(Form(form.score, 4, 2, chords), rng)
    guitars = {channel: int(rng.choice(DISTORTED)) for channel in (1, 2)}
    form.score.programs |= {**guitars, 3: int(rng.choice([33, 34]))}
    return form.score.excerpt(rng.uniform(0, 960 / tempo), seconds, 1.0)


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(material.name, 140, _song)
