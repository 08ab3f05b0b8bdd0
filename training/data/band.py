"""A band that plays in any meter at any tempo: bass, chords and a tune over a sequence of chords.

Slow music is filled with short notes and fast music is not, so the rate of notes does not tell the
tempo. The harmony and the drums do. A step is the shortest note; places are counted in beats.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .score import Note, Score

# General MIDI programs.
LEADS = [0, 4, 11, 22, 24, 26, 27, 29, 30, 40, 48, 52, 53, 53, 54, 56, 65, 66, 71, 73, 80, 81, 85]
COMPING = [0, 0, 0, 1, 2, 4, 5, 6, 7, 16, 18, 21, 24, 25, 27, 28, 29, 30, 45, 46, 48, 61, 81, 90]
PADS, GUITARS, DISTORTED = [16, 19, 48, 49, 50, 52, 88, 89], [24, 25, 25, 27], [29, 30]
TUNE_CHANNEL, BASS_CHANNEL = 0, 3
# Semitones above the tonic, and whether the chord is minor; the commonest first.
MAJOR = [(0, False), (5, False), (7, False), (9, True), (2, True), (4, True), (10, False)]
MINOR = [(0, True), (8, False), (10, False), (5, True), (3, False), (7, True), (7, False)]


class Chord(NamedTuple):
    root: int  # pitch class
    minor: bool

    def keys(self, lowest: int) -> list[int]:
        """Its three notes in the octave from a key up."""
        tones = (self.root, self.root + 4 - self.minor, self.root + 7)
        return sorted(lowest + (tone - lowest) % 12 for tone in tones)


@dataclass
class Form:
    """What the players agree on. They add their notes to `score`."""

    score: Score
    meter: int
    steps: int  # in a beat
    chords: list[Chord]  # at each beat
    swing: float = 0.0  # the share of a step by which every second one comes late

    @property
    def bar(self) -> int:
        return self.meter * self.steps

    def repeated(self, pattern: np.ndarray, rng: np.random.Generator, vary: float) -> np.ndarray:
        """The steps at which a pattern of whole bars sounds. `vary` is the share that differ."""
        count = (len(self.score.beats) - 1) * self.steps
        lead = (self.score.positions[0] - 1) * self.steps
        sounds = pattern[(np.arange(count) + lead) % len(pattern)]
        return np.flatnonzero(sounds ^ (rng.random(count) < vary))

    def times(self, steps: np.ndarray) -> np.ndarray:
        return self.score.times((steps + self.swing * (np.floor(steps) % 2)) / self.steps)

    def chord(self, step: int) -> Chord:
        return self.chords[min(step // self.steps, len(self.chords) - 1)]

    def accent(self, step: int) -> int:
        """0 off the beat, 1 on it, and 2 on a downbeat."""
        on_beat = step % self.steps == 0
        return int(on_beat) + int(on_beat and self.score.positions[step // self.steps] == 1)

    def rhythm(self, rng: np.random.Generator, density: float, bars: int = 1) -> np.ndarray:
        """Beats are likelier than eighths, and those than sixteenths."""
        weights = {2: [1, 0.6], 3: [1, 0.2, 0.6], 4: [1, 0.25, 0.6, 0.35]}[self.steps]
        pattern = rng.random(bars * self.bar) < density * np.tile(weights, bars * self.meter)
        pattern[:: self.bar] = rng.random(bars) < 0.85
        pattern[0] = True
        return np.asarray(pattern)

    def every(self, steps: int, first: int = 0) -> np.ndarray:
        return np.asarray(np.arange(self.bar) % steps == first)


def progression(rng: np.random.Generator) -> list[Chord]:
    """A chord for each bar of a phrase."""
    tonic, scale = int(rng.integers(12)), MAJOR if rng.random() < 0.55 else MINOR
    degrees = rng.choice(7, rng.choice([4, 8]), p=[0.27, 0.2, 0.2, 0.13, 0.08, 0.06, 0.06])
    held = np.repeat(degrees, rng.choice([1, 1, 1, 1, 1, 2, 2, 4]))
    return [Chord((tonic + scale[degree][0]) % 12, scale[degree][1]) for degree in held]


def chords_at_beats(positions: np.ndarray, rng: np.random.Generator) -> list[Chord]:
    """Chords change at bar lines, and in some pieces in the middle of a long bar too."""
    phrase, meter = progression(rng), int(positions.max())
    starts = positions == 1
    if meter >= 4:
        starts |= (positions == meter // 2 + 1) & (
            rng.random(len(starts)) < rng.choice([0, 0, 0.3, 1])
        )
    return [phrase[count % len(phrase)] for count in np.cumsum(starts) - 1]


def _play(form: Form, steps: np.ndarray, legato: float) -> list[tuple[int, float, float]]:
    """Each step with its note's start and end."""
    times = form.times(steps)
    ends = times[:-1] + legato * np.diff(times)
    return list(zip(steps.tolist(), times.tolist(), ends.tolist(), strict=False))


def add_bass(form: Form, rng: np.random.Generator, kicks: np.ndarray | None = None) -> None:
    eighths = form.every(max(form.steps // 2, 1) if form.steps != 3 else 3)
    halves = form.every(2 * form.steps if form.meter == 4 else form.bar)
    patterns = [form.rhythm(rng, rng.uniform(0.3, 0.9), 2), eighths, form.every(form.steps), halves]
    steps = form.repeated(patterns[rng.choice(4, p=[0.4, 0.15, 0.15, 0.3])], rng, 0.02)
    if kicks is not None and rng.random() < 0.45:
        steps = np.union1d(kicks, form.repeated(form.every(form.bar), rng, 0))
    riff = rng.choice([0, 7, 12, -5, 10, 5], form.bar) * (rng.random(form.bar) < rng.random())
    for step, start, end in _play(form, steps, rng.choice([0.5, 0.9, 0.98])):
        key = 31 + (form.chord(step).root - 31) % 12
        key += int(riff[step % form.bar]) * (form.accent(step) < 2)
        form.score.notes.append(Note(start, end, BASS_CHANNEL, key, int(rng.integers(85, 110))))
    form.score.programs[BASS_CHANNEL] = int(rng.integers(32, 40))


def add_chords(form: Form, rng: np.random.Generator, channel: int) -> None:
    eighth = 2 if form.steps == 4 else 1
    after_bass = form.every(form.steps) & ~form.every(form.steps * (2 if form.meter == 4 else 9))
    pushed = np.roll(form.rhythm(rng, 0.3, 2), -1)
    styles = {
        "pad": (0.14, form.every(form.bar) | form.every(2 * form.steps) * (form.meter == 4), PADS),
        "strummed": (0.17, form.rhythm(rng, 1.4), GUITARS),
        "broken": (0.2, form.every(int(rng.choice([1, eighth]))), COMPING),
        "repeated": (0.12, form.every(int(rng.choice([eighth, form.steps]))), COMPING),
        "syncopated": (0.16, form.rhythm(rng, 0.6, 2) | pushed, COMPING),
        "off-beats": (0.06, form.every(form.steps, form.steps - eighth), COMPING),
        "oom-pah": (0.07, after_bass, COMPING),
        "riff": (0.08, form.rhythm(rng, 2.0), DISTORTED),
    }  # fmt: skip
    style = str(rng.choice(list(styles), p=[chance for chance, _, _ in styles.values()]))
    _, pattern, programs = styles[style]
    steps = form.repeated(pattern, rng, 0.02 * (style != "pad"))
    legato = {"pad": 1, "broken": 2.5, "off-beats": 0.35, "oom-pah": 0.4}.get(style)
    lowest, loudness = int(rng.integers(48, 62)), rng.uniform(55, 90)
    order = (
        rng.integers(5, size=form.bar) if rng.random() < 0.5 else np.arange(form.bar) % form.steps
    )
    early = eighth * (style == "syncopated")  # such chords change just before the bar line
    for step, start, end in _play(form, steps, legato or rng.choice([0.6, 0.95])):
        chord = form.chord(step + early)
        keys = chord.keys(lowest) + chord.keys(lowest + 12)[:2]
        if style == "broken":
            keys = [keys[order[step % form.bar]]] if form.accent(step) < 2 else keys[:1]
        elif style == "riff":
            keys = [40 + (chord.root - 40) % 12 + interval for interval in (0, 7)]
        elif style != "strummed":
            keys = keys[:3]
        for string, key in enumerate(keys if form.accent(step) else keys[::-1]):
            late = (string - 1) * 0.008 * (style == "strummed")
            velocity = int(loudness + 7 * form.accent(step) + rng.normal(0, 5))
            form.score.notes.append(Note(max(start + late, 0), end, channel, key, velocity))
    form.score.programs[channel] = int(rng.choice(programs))


def add_tune(form: Form, rng: np.random.Generator) -> None:
    """A tune that repeats a two-bar rhythm, with rests and syncopes, as a singer would."""
    pattern = rng.random(2 * form.bar) < rng.uniform(0.25, 0.7)
    steps = form.repeated(pattern, rng, 0.15)
    resting = rng.random(len(form.chords)) < 0.2
    key, lag = int(rng.integers(55, 76)), rng.uniform(0, 0.03)
    for step, start, end in _play(form, steps, 1.0):
        if not resting[step // len(pattern)]:
            key = int(np.clip(key + rng.integers(-4, 5), 52, 82))
            tones = [*form.chord(step).keys(0), form.chord(step).root + 2]
            key += min(((tone - key + 6) % 12 - 6 for tone in tones), key=abs)
            start += abs(rng.normal(lag, lag / 2))
            form.score.notes.append(Note(start, end, TUNE_CHANNEL, key, int(rng.integers(65, 120))))
    form.score.programs[TUNE_CHANNEL] = int(rng.choice(LEADS))


def accompany(form: Form, rng: np.random.Generator, kicks: np.ndarray) -> None:
    if rng.random() < 0.9:
        add_bass(form, rng, kicks)
    for channel in range(1, 1 + rng.choice([1, 2, 2])):
        add_chords(form, rng, channel)
    if rng.random() < 0.8:
        add_tune(form, rng)
