"""Solos of the Weimar Jazz Database on their tapped beats, with a rhythm section added."""

from __future__ import annotations

import csv
import functools
import re
from pathlib import Path

import numpy as np

from .score import DRUMS, Note, Score

HORNS = [0, 11, 26, 56, 56, 57, 59, 64, 65, 65, 66, 66, 66, 71]  # General MIDI programs
UPRIGHT_BASS, COMPING = 32, [0, 0, 0, 4, 16, 26]
RIDE, HI_HAT_PEDAL, SNARE, KICK = 51, 44, 38, 36
PITCH_CLASSES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
FASTEST = 212.0  # BPM; faster solos are slowed, since few listeners would tap them as written

Rows = list[dict[str, str]]


def _by_solo(path: Path, *columns: str) -> dict[str, Rows]:
    solos: dict[str, Rows] = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            solos.setdefault(row["melid"], []).append({name: row[name] for name in columns})
    return solos


@functools.cache
def _solos(folder: Path) -> list[tuple[Rows, Rows]]:
    """The beats and the notes of each swung solo in 3/4 or 4/4."""
    tracks = folder / "wjd_annotated_beat_tracks.csv"
    beats = _by_solo(tracks, "onset", "beat", "period", "chord", "bass")
    notes = _by_solo(folder / "wjd_tpc.csv", "onset", "pitch", "rhythmfeel")
    return [
        (beats[solo], played)
        for solo, played in notes.items()
        if played[0]["rhythmfeel"] in ("SWING", "TWOBEAT", "BALLAD")
        and {row["period"] for row in beats.get(solo, [])} in ({"3"}, {"4"})
    ]


def _tones(chord: str) -> list[int]:
    """Pitch classes: the root, third, fifth and seventh."""
    if not (match := re.match(r"([A-G])([b#]?)(.*)", chord)):
        return []
    root, kind = PITCH_CLASSES[match[1]] + {"b": -1, "#": 1, "": 0}[match[2]], match[3]
    third = 3 if kind[:1] in ("-", "m", "o") else 4
    seventh = 11 if "j" in kind else 10 if "7" in kind else 9
    return [(root + interval) % 12 for interval in (0, third, 7 - ("b5" in kind), seventh)]


def _add_rhythm_section(score: Score, rows: Rows, rng: np.random.Generator) -> None:
    swing, busy, walking = rng.uniform(0.6, 0.7), rng.uniform(0.15, 0.5), rng.random() < 0.8
    strumming, cymbal = rng.random() < 0.2, int(rng.choice([RIDE, RIDE, RIDE, 42]))
    spans = zip(score.beats, score.beats[1:], score.positions, rows, strict=False)
    for start, end, position, row in spans:
        late, tones = start + swing * (end - start), _tones(row["chord"])
        hits = [(start, cymbal, 70)]
        if position % 2 == 0:
            hits += [(start, HI_HAT_PEDAL, 75)] + [(late, cymbal, 55)] * (rng.random() < 0.85)
        if rng.random() < busy:
            hits.append((rng.choice([start, late, late]), rng.choice([SNARE, SNARE, KICK]), 45))
        score.notes += [Note(t, t + 0.2, DRUMS, int(k), int(rng.normal(v, 7))) for t, k, v in hits]
        if not tones:
            continue
        if walking or position % 2:
            key = 33 + (int(float(row["bass"] or tones[0])) - 33) % 12
            score.notes.append(Note(start, end + (end - start) * (not walking), 3, key, 105))
        if strumming or rng.random() < busy + 0.3 * (position == 1):
            time = start if strumming or rng.random() < 0.45 else late
            stop = time + (end - start) * (0.6 if strumming else rng.choice([0.4, 1.2]))
            score.notes += [Note(time, stop, 1, 53 + (tone - 53) % 12, 62) for tone in tones]


def jazz_solo(rng: np.random.Generator, seconds: float, weimar: Path) -> Score:
    solos = _solos(weimar)
    rows, played = solos[rng.integers(len(solos))]
    beats, positions = np.array([(float(row["onset"]), float(row["beat"])) for row in rows]).T
    score = Score([], beats, positions.astype(int))
    starts = [float(note["onset"]) for note in played]
    for start, following, note in zip(starts, starts[1:], played, strict=False):
        key, velocity = int(float(note["pitch"])), int(rng.integers(75, 115))
        score.notes.append(Note(start, min(following, start + 0.7), 0, key, velocity))
    _add_rhythm_section(score, rows, rng)
    score.programs = {0: int(rng.choice(HORNS)), 1: int(rng.choice(COMPING)), 3: UPRIGHT_BASS}
    tempo = 60 / np.median(np.diff(score.beats))
    speed = min(rng.uniform(0.85, 1.1), rng.uniform(0.7, 1) * FASTEST / tempo if tempo > 180 else 9)
    return score.random_excerpt(rng, seconds, speed)
