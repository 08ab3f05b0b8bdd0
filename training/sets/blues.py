"""A generated blues band, or one player alone, on forms of eight, twelve and sixteen bars.

A chord lasts for up to four bars here, and the tune stays in one scale. So the bars are heard in
the riffs and the phrases, which the other renderings leave to the chords.
"""

from __future__ import annotations

import numpy as np

from ..data import rendering, synth
from ..data.examples import Item
from ..data.score import DRUMS, Note, Score
from .manifest import Material

# Each bar's root, in semitones above the tonic.
FORMS = [
    (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 0), (0, 5, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7),
    (0, 5, 0, 0, 5, 5, 0, 9, 2, 7, 0, 7), (0, 0, 0, 0, 5, 5, 0, 0, 7, 7, 0, 0),
    (0, 7, 5, 5, 0, 7, 0, 7), (0, 0, 0, 0, 0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 0), (0,),
]  # fmt: skip
# Eighth notes, in semitones above the root. A rest holds the note before it.
REST = None
BASS_LINES = [
    (0, REST, 4, REST, 7, REST, 9, REST, 10, REST, 9, REST, 7, REST, 4, REST),
    (0, 0, 4, 4, 7, 7, 9, 7),
    (0, REST, 4, REST, 7, REST, 9, REST),
    (0, REST, REST, REST, 7, REST, REST, REST),
    (0, REST, 12, REST, 10, REST, 7, REST),
    (0, 0, 12, 12, 10, 10, 7, 7),
    (0, REST, REST, 4, REST, REST, 7, REST),
    (0, REST, 0, REST, 0, REST, 0, REST),
    (0, REST, 12, REST, 7, REST, 12, REST),
    (0, REST, REST, 0, 3, 4, 7, 9),
    (0, REST, REST, REST, REST, 5, 3, REST),
]
UPPER_VOICES = [(7, 7, 9, 9, 7, 7, 9, 9), (7, 7, 9, 9, 10, 10, 9, 9), (7, 7, 9, 7, 7, 7, 9, 7)]
STABS = [(2, 6), (1, 3, 5, 7), (0, 3), (0, 2, 4, 6), (3, 7), (0,), (2, 5), (0, 3, 6)]  # eighths
SCALE = (0, 3, 5, 6, 7, 10)
GUITARS, KEYBOARDS = [24, 25, 25, 26, 27, 27, 29], [0, 0, 1, 3, 4, 16, 18, 61]
SINGERS = [22, 22, 25, 27, 29, 30, 53, 54, 56, 66, 0]
KICK, SNARE, HI_HAT, RIDE = 36, 38, 42, 51


class _Band:
    def __init__(self, rng: np.random.Generator, seconds: float) -> None:
        self.rng, self.tempo = rng, float(np.exp(rng.uniform(np.log(52), np.log(190))))
        self.form, self.tonic = FORMS[rng.integers(len(FORMS))], int(rng.integers(12))
        self.first_bar = int(rng.integers(len(self.form)))
        self.bars = range(int(seconds * self.tempo / 240) + 4)
        self.swing = 0.5 if rng.random() < 0.25 and self.tempo > 75 else rng.uniform(0.62, 0.68)
        beats = np.arange(4 * len(self.bars) + 1) * 60 / self.tempo
        self.score = Score([], beats, np.arange(len(beats)) % 4 + 1)

    def root(self, bar: int, lowest: int) -> int:
        degree = self.form[(bar + self.first_bar) % len(self.form)]
        return lowest + (self.tonic + degree - lowest) % 12

    def time(self, bar: int, eighth: int) -> float:
        return (4 * bar + eighth // 2 + self.swing * (eighth % 2)) * 60 / self.tempo

    def play(self, start: float, beats: float, channel: int, key: int, loudness: float) -> None:
        velocity = int(np.clip(self.rng.normal(loudness, 8), 20, 127))
        note = Note(start, start + beats * 60 / self.tempo, channel, int(key), velocity)
        self.score.notes.append(note)

    def add_bass(self) -> None:
        line, early = BASS_LINES[self.rng.integers(len(BASS_LINES))], self.rng.random() < 0.25
        for bar in self.bars:
            for eighth in range(8):
                place = (8 * (bar + self.first_bar) + eighth) % len(line)
                if (step := line[place]) is not None and self.rng.random() > 0.04:
                    key = self.root(bar, 33) + step
                    if early and eighth >= 6:  # it leads into the next root
                        key = self.root(bar + 1, 33) + self.rng.choice([-2, -1, 1])
                    held = line[(place + 1) % len(line)] is None
                    self.play(self.time(bar, eighth), 0.9 if held else 0.4, 3, key, 98)

    def add_chords(self, channel: int) -> None:
        rng, style, third = self.rng, self.rng.random(), self.rng.choice([4, 4, 4, 3])
        upper, stabs = (ways[rng.integers(len(ways))] for ways in (UPPER_VOICES, STABS))
        for bar in self.bars:
            low, chords = self.root(bar, 40), []
            if style < 0.35:
                for eighth, voice in enumerate(upper):
                    for key in (low, low + voice):
                        self.play(
                            self.time(bar, eighth), 0.35, channel, key, 85 - 12 * (eighth % 2)
                        )
            elif style < 0.55 and self.tempo < 95 and self.swing > 0.6:
                chords = [(self.time(bar, 0) + i * 20 / self.tempo, bar) for i in range(12)]
            else:
                chords = [(self.time(bar, eighth), bar + (eighth == 7)) for eighth in stabs]
            for start, own_bar in chords:
                for step in (third, 7, 10, 14 if channel == 2 else 0):
                    key = 54 + (self.root(own_bar, 0) + step - 54) % 12
                    self.play(start, min(0.4 + 3 * (len(chords) == 1), 3.4), channel, key, 66)

    def add_tune(self) -> None:
        """A call of one to two bars, often with an upbeat, then an answer on another instrument."""
        rng, degree = self.rng, 8
        for bar in self.bars:
            if (place := (bar + self.first_bar) % 4) % 2 or rng.random() < 0.15:
                continue
            first, busy = int(rng.integers(-4, 4)), rng.uniform(0.5, 0.95)
            eighths = [e for e in range(first, int(rng.integers(7, 13))) if rng.random() < busy]
            for eighth, following in zip(eighths, [*eighths[1:], 14], strict=False):
                degree = int(np.clip(degree + rng.integers(-2, 3), 2, 13))
                own = 6 if following == 14 and rng.random() < 0.6 else degree
                key = 48 + self.tonic + 12 * (own // 6) + SCALE[own % 6]
                start = max(self.time(bar, eighth) + rng.normal(0.015, 0.02), 0)
                self.play(start, (following - eighth) / 2, 4 * (place == 2), key, 100)

    def add_drums(self) -> None:
        rng = self.rng
        cymbal, kicks = rng.choice([HI_HAT, RIDE]), rng.random(8) < 0.15
        kicks[:: rng.choice([2, 4, 4])] = True
        for bar in self.bars:
            for eighth in range(8):
                keys = [KICK] * int(kicks[eighth]) + [SNARE] * (eighth % 4 == 2)
                if (bar + self.first_bar) % 4 == 3 and eighth > 4 and rng.random() < 0.4:
                    keys.append(SNARE)
                for key in keys:
                    self.play(self.time(bar, eighth), 0.3, DRUMS, key, 88)
                self.play(self.time(bar, eighth), 0.3, DRUMS, cymbal, 70 - 15 * (eighth % 2))


def _song(rng: np.random.Generator, seconds: float) -> Score:
    band, alone = _Band(rng, seconds), rng.random() < 0.3
    one, other = (int(rng.choice(programs)) for programs in (GUITARS, KEYBOARDS))
    voice, answer = map(int, rng.choice(SINGERS, 2))
    band.score.programs = {0: voice, 1: one, 2: other, 3: int(rng.integers(32, 35)), 4: answer}
    band.add_bass()
    band.add_chords(1)
    band.add_tune()
    if alone:
        band.score.programs |= dict.fromkeys((1, 3, 4), one if rng.random() < 0.7 else 0)
    else:
        band.add_drums()
        if rng.random() < 0.6:
            band.add_chords(2)
    return band.score.excerpt(rng.uniform(0, 480 / band.tempo), seconds, 1.0)


def items(material: Material) -> list[Item]:
    material.installed(*synth.FILES)
    return rendering.excerpts(material.name, 160, _song)
