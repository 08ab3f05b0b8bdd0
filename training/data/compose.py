"""Scores to render: MMA grooves under random songs, and others' arrangements and tunes."""

from __future__ import annotations

import functools
import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .band import COMPING, LEADS, Chord, Form, add_bass, add_chords, add_tune, progression
from .score import DRUMS, Note, Score, read_midi

MMA_LIBRARY = Path("/usr/share/mma/lib")
# By the start of a tune's name: the range of BPM at which it is played.
DANCE_TEMPI = {"jigs": (60, 128), "slip": (70, 130), "waltzes": (90, 190), "reels": (130, 215)}

KEYS = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"]
# Where listeners tap for each kind of groove, by a word in its file's name; the first match counts.
TEMPO_RANGES = [
    ("ballad|bald|slow|lullaby|hymn|serenade|128|68", 56, 92),
    ("hip|trip|rnb|mellowrb|modernrb", 76, 112),
    ("reggae", 66, 100),
    ("fast|quick|bebop|punk|thr|dnb|jive|gypsy|dixie|charleston|vienese|twist|ska", 150, 215),
    ("techno|trance|house|rave|dance|disco", 108, 150),
    ("metal|mtl|hrk", 90, 200),
    ("swing|jazz|band|waltz|34|boogie|boggie", 90, 200),
    ("16|funk|soul|fus", 76, 124),
    ("", 78, 172),
]


@functools.cache
def _styles() -> list[tuple[Path, int, list[str]]]:
    """Each usable MMA library file, with its beats per bar and its grooves."""
    styles = []
    for path in sorted(MMA_LIBRARY.glob("*/*.mma")):
        text = path.read_text("latin-1")
        meter = re.search(r"^\s*time\s+([34])\b", text, re.I | re.M)
        grooves = re.findall(r"^\s*defgroove\s+(\S+)", text, re.I | re.M)
        grooves = [g for g in grooves if not re.search("intro|end", g, re.I)]
        if meter and grooves and not re.search("metronome|none|count$|intro|ending", path.stem):
            # Waltzes are rare in the library, and the zoom files each hold dozens of drum patterns.
            copies = 2 if meter[1] == "3" or path.parent.name == "zoom" else 1
            styles += [(path, int(meter[1]), grooves)] * copies
    return styles


def groove(rng: np.random.Generator, seconds: float) -> Score:
    """A random chord sequence and tune over one of MMA's accompaniment styles."""
    styles = _styles()
    path, meter, grooves = styles[rng.integers(len(styles))]
    low, high = next(r[1:] for r in TEMPO_RANGES if re.search(r[0], path.stem.lower()))
    tempo = round(np.exp(rng.uniform(np.log(low), np.log(high))))
    chords, seventh = progression(rng), "7" if rng.random() < 0.3 else ""
    names = [KEYS[chord.root] + "m" * chord.minor + seventh for chord in chords]
    lines = [f"RndSeed {rng.integers(1 << 30)}", f"Use {path}", f"Tempo {tempo}"]
    halves = rng.choice([0, 0, 0.2, 0.6]) if meter == 4 else 0
    for bar in range(int(seconds * tempo / 60 / meter) + 4):
        if bar % 8 == 0 or (bar % 4 == 0 and rng.random() < 0.4):
            lines.append(f"Groove {rng.choice(grooves)}")
        second = f" / {rng.choice(names)}" if rng.random() < halves else ""
        lines.append(names[bar % len(names)] + second)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "song.mma").write_text("\n".join(lines) + "\n")
        subprocess.run(["mma", "song.mma"], cwd=folder, check=True, capture_output=True)
        score = read_midi(Path(folder, "song.mid"))
    # MMA's tempo counts its own beats, whatever time signature it writes.
    score.beats = np.arange(0, score.beats[-1], 60 / tempo)
    score.positions = np.arange(len(score.beats)) % meter + 1
    for channel, program in score.programs.items():
        if channel != DRUMS and rng.random() < 0.35:
            is_bass = 32 <= program < 40
            score.programs[channel] = int(rng.integers(32, 40) if is_bass else rng.choice(COMPING))
    if rng.random() < 0.8:
        each_beat = [chords[i // meter % len(chords)] for i in range(len(score.beats))]
        steps = 3 if score.subdivision() == 3 else int(rng.choice([2, 2, 4]))
        add_tune(Form(score, meter, steps, each_beat), rng)
    return score.excerpt(rng.choice([0, rng.uniform(0, 120 * meter / tempo)]), seconds, 1.0)


def _backbeat(score: Score, rng: np.random.Generator) -> None:
    """Add a plain drummer and a bass that doubles the lowest note of each bar."""
    kicks = rng.random(16) < np.tile([0.35, 0.05, 0.25, 0.1], 4) * np.repeat([1, 0.5, 1.5, 0.5], 4)
    kicks[0] = True
    hats, hat = rng.choice([1, 2, 2, 4]), int(rng.choice([42, 42, 51, 70, 54]))
    snare = int(rng.choice([38, 38, 40, 37, 39]))
    pitched = np.array([(n.start, n.key) for n in score.notes])
    bass = 36
    for start, end, position in zip(score.beats, score.beats[1:], score.positions, strict=False):
        near = pitched[np.abs(pitched[:, 0] - start) < 0.05, 1]
        if position % 2 and len(near):
            bass = 31 + (int(near.min()) - 31) % 12
        for step, time in enumerate(np.linspace(start, end, 4, endpoint=False)):
            if kicks[(position - 1) % 4 * 4 + step] ^ (rng.random() < 0.03):
                score.notes.append(Note(time, time + 0.1, DRUMS, 36, 100))
                score.notes.append(Note(time, end, 3, bass, 95))
            if step == 0 and position % 2 == 0:
                score.notes.append(Note(time, time + 0.1, DRUMS, snare, 100))
            if step % hats == 0:
                score.notes.append(Note(time, time + 0.1, DRUMS, hat, int(rng.integers(45, 85))))
    score.programs[3] = int(rng.integers(32, 40))


def pop909(rng: np.random.Generator, seconds: float, songs: Path) -> Score:
    """Part of a POP909 arrangement on random instruments, sometimes with a rhythm section."""
    folder = songs / f"{rng.integers(1, 910):03}"
    score = read_midi(folder / f"{folder.name}.mid")
    table = np.loadtxt(folder / "beat_midi.txt")
    index = np.arange(len(table))
    score.beats = table[:, 0]
    score.positions = index - np.maximum.accumulate(np.where(table[:, 2] > 0, index, -1)) + 1
    score = score.random_excerpt(rng, seconds, rng.uniform(0.9, 1.25))
    score.programs = {c: int(rng.choice(p)) for c, p in enumerate([LEADS, LEADS, COMPING])}
    if score.notes and rng.random() < 0.4:
        _backbeat(score, rng)
    return score


def arrangement(rng: np.random.Generator, seconds: float, folders: Sequence[Path]) -> Score:
    """Part of a whole arrangement, if it was written to its tempo map."""
    pieces = sorted(path for folder in folders for path in folder.rglob("*.mid"))
    score = read_midi(pieces[rng.integers(len(pieces))])
    score = score.random_excerpt(rng, seconds, rng.uniform(0.85, 1.15))
    if len(score.beats) < 2 or not score.notes:
        return score
    on_beats = np.mean(np.abs(score.phases() - 0.5) > 0.45)
    return score if on_beats > 0.25 else replace(score, notes=[])


def folk_tune(rng: np.random.Generator, seconds: float, nottingham: Path) -> Score:
    """A tune of the Nottingham database with a band behind it, if its chords start bars."""
    kind = str(rng.choice(list(DANCE_TEMPI)))
    tunes = sorted((nottingham / "MIDI").glob(f"{kind}*.mid"))
    score = read_midi(tunes[rng.integers(len(tunes))])
    speed = rng.uniform(*DANCE_TEMPI[kind]) * np.median(np.diff(score.beats)) / 60
    score = score.random_excerpt(rng, seconds, speed)
    triads = [note for note in score.notes if note.key < 55]
    starts = sorted({note.start for note in triads})
    downbeats = score.beats[score.positions == 1]
    if not starts or np.mean([np.abs(downbeats - start).min() < 0.02 for start in starts]) < 0.55:
        return replace(score, notes=[])
    chords = []
    for beat in score.beats:
        start = max([s for s in starts if s < beat + 0.02], default=starts[0])
        root, third, *_ = [*sorted(note.key for note in triads if note.start == start), 0]
        chords.append(Chord(root % 12, third - root == 3))
    score.notes = [note for note in score.notes if note.key >= 60]
    score.programs = {0: int(rng.choice([21, 22, 25, 40, 40, 73, 105, 110]))}
    form = Form(score, int(score.positions.max()), 3 if kind in ("jigs", "slip") else 2, chords)
    add_bass(form, rng)
    add_chords(form, rng, 1)
    return score
