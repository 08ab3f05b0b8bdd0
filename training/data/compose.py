"""Scores to render: MMA grooves under random songs, POP909 arrangements and OpenMSX pieces."""

from __future__ import annotations

import functools
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from .score import DRUMS, Note, Score, read_midi

MMA_LIBRARY = Path("/usr/share/mma/lib")
OPENMSX = Path("/usr/share/games/openttd/baseset/openmsx")

KEYS = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"]
MAJOR = [(0, ""), (5, ""), (7, ""), (9, "m"), (2, "m"), (4, "m"), (10, "")]
MINOR = [(0, "m"), (8, ""), (10, ""), (5, "m"), (3, ""), (7, "m"), (7, "")]
LEADS = [0, 4, 11, 22, 24, 26, 27, 29, 30, 40, 48, 52, 53, 53, 54, 56, 65, 66, 71, 73, 80, 81, 85]
COMPING = [0, 0, 0, 1, 2, 4, 5, 6, 7, 16, 18, 21, 24, 25, 27, 28, 29, 30, 45, 46, 48, 61, 81, 90]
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


def _melody(score: Score, chords: list[tuple[int, str]], rng: np.random.Generator) -> None:
    """Add a tune that repeats a two-bar rhythm, with rests and syncopes, as a singer would."""
    meter, split = int(score.positions.max()), int(rng.choice([2, 2, 4]))
    steps = 2 * meter * split
    swing = rng.choice([0, 0, 0, 1 / 6]) if split == 2 else 0
    rhythm = rng.random(steps) < rng.uniform(0.25, 0.7)
    key, lag = int(rng.integers(55, 76)), rng.uniform(0, 0.03)
    for first in range(0, len(score.beats) * split, steps):
        if rng.random() < 0.2:
            continue
        hits = first + np.flatnonzero(rhythm ^ (rng.random(steps) < 0.15))
        places = hits / split + swing * (hits % 2)
        times = np.interp(places, np.arange(len(score.beats)), score.beats)
        times += lag + rng.normal(0, lag / 2, len(times))
        for place, start, end in zip(places, times, times[1:], strict=False):
            root, quality = chords[int(place) // meter % len(chords)]
            tones = [root, root + (3 if "m" in quality else 4), root + 7, root + 2]
            key = int(np.clip(key + rng.integers(-4, 5), 52, 82))
            key += min(((tone - key + 6) % 12 - 6 for tone in tones), key=abs)
            score.notes.append(Note(start, end, 0, key, int(rng.integers(65, 120))))
    score.programs[0] = int(rng.choice(LEADS))


def groove(rng: np.random.Generator, seconds: float) -> Score:
    """A random chord sequence and tune over one of MMA's accompaniment styles."""
    styles = _styles()
    path, meter, grooves = styles[rng.integers(len(styles))]
    low, high = next(r[1:] for r in TEMPO_RANGES if re.search(r[0], path.stem.lower()))
    tempo = round(np.exp(rng.uniform(np.log(low), np.log(high))))
    tonic, scale = rng.integers(12), MAJOR if rng.random() < 0.55 else MINOR
    hold, seventh = rng.choice([1, 1, 1, 1, 2, 2, 4]), "7" if rng.random() < 0.3 else ""
    degrees = np.repeat(rng.choice(7, 8, p=[0.27, 0.2, 0.2, 0.13, 0.08, 0.06, 0.06]), hold)
    chords = [(int(tonic + scale[d][0]) % 12, scale[d][1] + seventh) for d in degrees]
    names = [KEYS[root] + quality for root, quality in chords]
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
    score.positions = np.arange(len(score.beats)) % meter + 1
    for channel, program in score.programs.items():
        if channel != DRUMS and rng.random() < 0.35:
            is_bass = 32 <= program < 40
            score.programs[channel] = int(rng.integers(32, 40) if is_bass else rng.choice(COMPING))
    if rng.random() < 0.8:
        _melody(score, chords, rng)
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


def _random_excerpt(score: Score, rng: np.random.Generator, seconds: float, speed: float) -> Score:
    start = rng.uniform(0, max(score.beats[-1] - seconds * speed - 4, 0))
    return score.excerpt(start, seconds, speed)


def pop909(rng: np.random.Generator, seconds: float, folder: Path) -> Score:
    """Part of a POP909 arrangement on random instruments, sometimes with a rhythm section."""
    score = read_midi(folder / f"{folder.name}.mid")
    table = np.loadtxt(folder / "beat_midi.txt")
    index = np.arange(len(table))
    score.beats = table[:, 0]
    score.positions = index - np.maximum.accumulate(np.where(table[:, 2] > 0, index, -1)) + 1
    score = _random_excerpt(score, rng, seconds, rng.uniform(0.95, 1.35))
    score.programs = {c: int(rng.choice(p)) for c, p in enumerate([LEADS, LEADS, COMPING])}
    if score.notes and rng.random() < 0.4:
        _backbeat(score, rng)
    return score


def openmsx(rng: np.random.Generator, seconds: float) -> Score:
    """Part of a piece from OpenTTD's OpenMSX set."""
    pieces = sorted(OPENMSX.glob("*.mid"))
    score = read_midi(pieces[rng.integers(len(pieces))])
    return _random_excerpt(score, rng, seconds, rng.uniform(0.85, 1.15))
