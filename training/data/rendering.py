"""Examples that are rendered from scores."""

from __future__ import annotations

import dataclasses
import functools
import subprocess
import zlib
from collections.abc import Callable
from pathlib import Path

import mido
import numpy as np
from numpy.typing import ArrayLike

from . import synth
from .encode import Encoding, random_encoding
from .examples import SECONDS, Item, Take
from .score import Score, read_midi
from .speech import speech

BPM = (46, 216)  # of a rendering; listeners would tap another level outside these
LONGEST_PIECE = 270.0  # seconds; longer pieces would add time, and nothing new
OFFSETS = np.arange(-0.06, 0.0601, 0.002)  # seconds between a piece's notes and its beats


def _excerpt(
    write: Callable[..., Score],
    material: tuple[object, ...],
    sung: bool,
    seconds: float,
    rng: np.random.Generator,
) -> Take:
    while True:  # some grooves fail to compile, some files are damaged, some excerpts empty
        try:
            score = write(rng, seconds, *material)
        except (subprocess.CalledProcessError, OSError, EOFError, mido.KeySignatureError):
            if rng.random() < 0.05:  # but a missing program must not go unnoticed
                raise
            continue
        tempo = 60 / np.median(np.diff(score.beats)) if len(score.beats) > 12 else 0
        if len(score.notes) > 30 and BPM[0] < tempo < BPM[1] and score.positions.max() <= 7:
            break
    notes = {"subdivision": score.subdivision()}
    score = score.humanised(rng, rng.uniform(0, 0.07) if sung else 0.0)
    samples = synth.render(score, rng, seconds, drumless=0.12)
    if not sung and rng.random() < 0.15:  # words, as of a singer or a rapper
        words = speech(rng)[: len(samples), None]
        samples[: len(words)] += words * (rng.uniform(0.3, 1) * samples.std() / words.std())
    return Take(samples, synth.RATE, score.beats, score.positions, notes=notes, rendered=True)


def excerpts(
    name: str,
    count: int,
    write: Callable[..., Score],
    *material: object,
    sung: bool = False,
    seconds: float = SECONDS,
) -> list[Item]:
    """Of scores that `write(rng, seconds, *material)` makes. A `sung` one is played with rubato."""
    play = functools.partial(_excerpt, write, material, sung, seconds)
    return [Item(Path(name), variant, play) for variant in range(count)]


def with_positions(times: ArrayLike, downbeats: ArrayLike) -> np.ndarray:
    """Rows of time and position. They are counted anew, since fast jazz is annotated with
    positions 1 and 3 alone."""
    index = np.arange(np.size(times))
    latest = np.maximum.accumulate(np.where(downbeats, index, -1))
    return np.column_stack([times, (index - latest + 1) * (latest >= 0)])


def _piece(midi: Path, table: np.ndarray, genre: str, rng: np.random.Generator) -> Take:
    """The annotated beats are moved as a whole to where most notes start."""
    score = read_midi(midi)
    beats, starts = table[:, 0], np.array([note.start for note in score.notes])
    distances = starts - beats[np.abs(starts[:, None] - beats).argmin(axis=1)]
    fits = np.exp(-0.5 * ((distances[:, None] - OFFSETS) / 0.01) ** 2).sum(axis=0)
    score.beats, score.positions = beats + OFFSETS[fits.argmax()], table[:, 1].astype(int)
    samples = synth.render(score, rng, score.beats[-1] + 3, drumless=0)
    notes = {"subdivision": score.subdivision(), "genre": genre}
    return Take(samples, synth.RATE, score.beats, score.positions, notes=notes, rendered=True)


def _stereo_mp3(rng: np.random.Generator) -> Encoding:
    return dataclasses.replace(random_encoding(rng), channels=2)


def whole_pieces(
    midis: list[Path], read_beats: Callable[[Path], np.ndarray], genre: str, count: int
) -> list[Item]:
    """A draw by name of `count` that are not too long. `read_beats` gives `with_positions`."""
    items = []  # type: list[Item]
    for midi in sorted(midis, key=lambda path: zlib.crc32(path.name.encode())):
        if len(items) < count and (table := read_beats(midi))[-1, 0] < LONGEST_PIECE:
            items.append(Item(midi, 0, functools.partial(_piece, midi, table, genre), _stereo_mp3))
    return items
