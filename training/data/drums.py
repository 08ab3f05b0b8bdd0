"""Songs with true metrical levels: the band over a drum machine, or over a real drummer."""

from __future__ import annotations

import csv
import functools
from pathlib import Path

import numpy as np

from .band import Form, accompany, chords_at_beats
from .score import DRUMS, Note, Score, read_midi

KICK, SNARE, CRASH = 36, 38, 49
BACKBEATS, TIMEKEEPERS = [38, 38, 38, 40, 37, 39], [42, 42, 42, 42, 51, 51, 70, 54]
TOMS = [38, 48, 47, 45, 43]
# Keys of the Groove MIDI kit that General MIDI lacks: the hi-hat's edge, and a tom's rim.
GENERAL_KEYS = {22: 42, 26: 46, 58: 43}
# Meter, subdivision, the range of BPM and the share of the songs.
FEELS = [
    (4, 2, 54, 90, 0.17), (4, 2, 90, 150, 0.13), (4, 2, 150, 212, 0.14), (4, 3, 48, 85, 0.12),
    (4, 3, 85, 190, 0.09), (2, 3, 48, 125, 0.11), (3, 2, 70, 205, 0.10), (3, 3, 55, 170, 0.02),
    (2, 2, 70, 140, 0.01), (5, 2, 85, 200, 0.05), (7, 2, 95, 205, 0.05), (6, 2, 100, 190, 0.01),
]  # fmt: skip
# For each meter, the ways to put the backbeat: its positions in the bar.
BACKBEAT_POSITIONS: dict[int, list[tuple[int, ...]]] = {
    2: [(2,)], 3: [(2, 3), (3,), (2,)], 4: [(2, 4)], 5: [(2, 4), (2, 5), (3, 5), (4,)],
    6: [(2, 4, 6), (3, 6)], 7: [(2, 4, 6), (2, 4, 7), (3, 7), (2, 5, 7)],
}  # fmt: skip


def _tempo(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _binary_steps(tempo: float, rng: np.random.Generator) -> int:
    return 4 if tempo < rng.uniform(85, 150) else 2


def _add_machine(form: Form, rng: np.random.Generator, shuffle: bool) -> np.ndarray:
    """Returns the steps of the kick drum."""
    ways = BACKBEAT_POSITIONS[form.meter]
    backbeats = np.zeros(form.bar, bool)
    backbeats[(np.array(ways[rng.integers(len(ways))]) - 1) * form.steps] = True
    kicks = form.rhythm(rng, rng.uniform(0.3, 0.9), 2) & ~np.tile(backbeats, 2)
    if form.steps != 3 and 100 < 60 / np.diff(form.score.beats).mean() < 150 and rng.random() < 0.3:
        kicks = form.every(form.steps)  # four on the floor
    spacing = int(
        rng.choice({2: [1, 1, 1, 2], 3: [1, 1, 1, 1, 1, 3], 4: [1, 1, 2, 2, 2]}[form.steps])
    )
    time = form.every(spacing) & ~(form.every(3, 1) & shuffle)
    kicked, dynamics = form.repeated(kicks, rng, 0.01), rng.uniform(0, 25)
    parts = [
        (kicked, KICK, 105),
        (form.repeated(backbeats, rng, 0), rng.choice(BACKBEATS), 105),
        (form.repeated(time, rng, 0.01), rng.choice(TIMEKEEPERS), rng.uniform(50, 90)),
        (form.repeated(np.zeros(form.bar, bool), rng, rng.choice([0, 0.1])), SNARE, 35),
    ]
    downbeats = np.flatnonzero(form.score.positions[:-1] == 1) * form.steps
    for phrase in downbeats[4::4][rng.random(len(downbeats[4::4])) < 0.5]:
        parts.append((np.array([phrase]), CRASH, 95))
        parts += [
            (np.array([phrase - 1 - i]), rng.choice(TOMS), 90) for i in range(rng.integers(5))
        ]
    for steps, key, loudness in parts:
        for step, start in zip(steps, form.times(steps), strict=True):
            velocity = int(loudness - dynamics * (form.accent(step) == 0))
            form.score.notes.append(Note(start, start + 0.2, DRUMS, int(key), velocity))
    return kicked


def machine_song_in(
    meter: int, subdivision: int, tempo: float, seconds: float, rng: np.random.Generator
) -> Score:
    """From a downbeat at 0 on."""
    beats = np.arange(0, seconds, 60 / tempo)
    score = Score([], beats, np.arange(len(beats)) % meter + 1)
    steps = 3 if subdivision == 3 else _binary_steps(tempo, rng)
    swing = rng.choice([0, 0, 0, 0, 0.15, 0.33]) if steps == 4 else 0.0
    shuffle = subdivision == 3 and tempo > rng.uniform(70, 110)
    form = Form(score, meter, steps, chords_at_beats(score.positions, rng), swing)
    if shuffle and meter != 2:  # the band leaves out the middle of each triplet too
        form.steps, form.swing, shuffle = 2, rng.uniform(0.27, 0.36), False
    accompany(form, rng, _add_machine(form, rng, shuffle))
    return score


def machine_song(rng: np.random.Generator, seconds: float) -> Score:
    meter, subdivision, low, high, _ = FEELS[rng.choice(len(FEELS), p=[f[-1] for f in FEELS])]
    score = machine_song_in(meter, subdivision, _tempo(rng, low, high), seconds + 12, rng)
    return score.excerpt(rng.choice([0, 1, 1]) * rng.uniform(0, 8), seconds, 1.0)


@functools.cache
def _takes(folder: Path) -> list[tuple[Path, float, int, float]]:
    """Those that have published beats: each one's file, BPM, meter and length."""
    with (folder / "info.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [
        (folder / name, float(row["bpm"]), int(row["time_signature"][0]), float(row["duration"]))
        for row in rows
        for name in [row["midi_filename"]]
        if (folder / "beats" / name.replace("/", "_")).with_suffix(".beats").exists()
        and row["time_signature"] in ("3-4", "4-4")
        and float(row["duration"]) > 24
    ]


def drummer_song(rng: np.random.Generator, seconds: float, groove_midi: Path) -> Score:
    """A take of Groove MIDI, chosen and paced so that all tempi are about equally common."""
    tempo, takes = _tempo(rng, 56, 210), _takes(groove_midi)
    chances = np.array([(abs(np.log(tempo / t[1])) < 0.2) * t[3] ** 0.5 for t in takes])
    path, played, meter, _ = takes[rng.choice(len(takes), p=chances / chances.sum())]
    score = read_midi(path).random_excerpt(rng, seconds + 2, tempo / played)
    score.notes = [
        note._replace(channel=DRUMS, key=GENERAL_KEYS.get(note.key, note.key), end=note.start + 0.2)
        for note in score.notes
    ]
    if len(score.beats) < 2 * meter or rng.random() < 0.05:
        return score.excerpt(0, seconds, 1.0)
    form = Form(score, meter, _binary_steps(tempo, rng), chords_at_beats(score.positions, rng))
    if score.subdivision() == 3:
        form.steps, form.swing = 2, 1 / 3
    kicks = [note.start for note in score.notes if note.key == KICK and note.velocity > 40]
    places = np.interp(kicks, score.beats, np.arange(len(score.beats))) * form.steps
    near = np.abs(places - np.rint(places)) < 0.35
    accompany(form, rng, np.unique(np.rint(places[near])).astype(int))
    return score.excerpt(0, seconds, 1.0)
