"""Albums and mixes of the productions: are the songs found, and read as they are alone?"""

from __future__ import annotations

import functools
import itertools
import subprocess
from collections.abc import Sequence
from pathlib import Path
from unittest import mock

import mir_eval
import numpy as np
import soundfile

import beatscale
from beatscale import Result
from beatscale.detectors import DETECTORS
from beatscale.tracking import pieces

from . import common

RATE, SECONDS, SONGS = 44100, 100, 6  # a song's middle is played, and an album has about six
JOINS = {"2 s of silence": 2, "a cut": 0, "a crossfade of 8 s": -8}  # seconds between two songs
NEAR = 10.0  # seconds within which a boundary counts as found
RIGHT = 0.8  # the F-measure over which two grids count as the same
FFMPEG, RAW = ["ffmpeg", "-v", "error", "-y"], ["-f", "f32le", "-ar", str(RATE), "-ac", "2"]
ENCODER = ["-b:a", "128k", "-ar", "44100", "-compression_level", "7"]


def _length(song: Path) -> int:
    return min(SECONDS, int(soundfile.info(song).duration))


def _starts(songs: Sequence[Path], gap: int) -> list[int]:
    return list(itertools.accumulate((_length(song) + gap for song in songs[:-1]), initial=0))


def _write(songs: Sequence[Path], gap: int, out: Path) -> None:
    starts, fade = _starts(songs, gap), np.linspace(0, 1, max(-gap, 0) * RATE)[:, None] ** 0.5
    mix = np.zeros(((starts[-1] + _length(songs[-1])) * RATE, 2), np.float32)
    for song, start in zip(songs, starts, strict=True):
        first = (soundfile.info(song).duration - _length(song)) / 2
        command = [*FFMPEG, "-ss", str(first), "-t", str(_length(song)), "-i", str(song), *RAW, "-"]
        decoded = subprocess.run(command, capture_output=True, check=True).stdout
        samples = np.frombuffer(decoded, np.float32).reshape(-1, 2)[: _length(song) * RATE].copy()
        count = len(samples)
        samples[: len(fade)] *= fade
        samples[count - len(fade) :] *= fade[::-1]
        mix[start * RATE :][:count] += samples
    command = [*FFMPEG, *RAW, "-i", "-", *ENCODER, str(out)]
    subprocess.run(command, input=mix.tobytes(), check=True)


def _album(songs: Sequence[Path], gap: int) -> Path:
    name = f"pieces/{songs[0].stem}-{len(songs)}-{gap}.mp3"
    return common.cached(name, functools.partial(_write, songs, gap))


def _is_as_alone(result: Result, start: float, alone: Result) -> list[bool]:
    """For the beats and for the downbeats, away from the song's ends."""

    def inner(times: np.ndarray) -> np.ndarray:
        return times[(times > NEAR) & (times < alone.duration - NEAR)]

    pairs = (alone.beats, result.beats), (alone.downbeats, result.downbeats)
    return [mir_eval.beat.f_measure(inner(a), inner(b - start)) > RIGHT for a, b in pairs]


def _row(albums: list[list[Path]], gap: int, detector: str, alone: dict[Path, Result]) -> list[str]:
    found = false = 0
    same: dict[bool, list[list[bool]]] = {True: [], False: []}
    for songs in albums:
        path, starts = _album(songs, gap), _starts(songs, gap)
        split = beatscale.detect(path, detector=detector)
        with mock.patch.object(pieces, "find_pieces", lambda _, __, whole: [whole]):
            unsplit = beatscale.detect(path, detector=detector)
        cuts = np.array([piece.start for piece in split.pieces[1:]])
        hits = sum(bool((np.abs(cuts - (s + max(-gap, 0) / 2)) < NEAR).any()) for s in starts[1:])
        found, false = found + hits, false + len(cuts) - hits
        for song, start in zip(songs, starts, strict=True):
            same[True].append(_is_as_alone(split, start, alone[song]))
            same[False].append(_is_as_alone(unsplit, start, alone[song]))
    counts = zip(np.sum(same[True], axis=0), np.sum(same[False], axis=0), strict=True)
    return [
        f"{found} of {len(alone) - len(albums)}",
        str(false),
        *(f"{a} ({b})" for a, b in counts),
    ]


def main() -> None:
    corpus = common.parser(__doc__).parse_args().corpus
    songs = sorted((corpus / "validation" / "productions").glob("*.opus"))
    count = len(songs) // SONGS
    albums, rows, splits = [songs[first::count] for first in range(count)], [], []
    whole = [common.converted(s, f"pieces/{s.stem}.mp3", " ".join(ENCODER)) for s in songs]
    whole += common.songs(corpus)
    for detector in DETECTORS:
        alone = {song: beatscale.detect(_album([song], 0), detector=detector) for song in songs}
        rows += [
            [name, detector, *_row(albums, gap, detector, alone)] for name, gap in JOINS.items()
        ]
        split = sum(len(beatscale.detect(path, detector=detector).pieces) > 1 for path in whole)
        splits.append([detector, f"{split} of {len(whole)}"])
    header = ["Between songs", "", "Boundaries found", "False", "Beats as alone", "Bars as alone"]
    title = f"Of {len(songs)} songs; in brackets, with each file read as one piece"
    common.table(title, header, sorted(rows, key=lambda row: row[0]))
    common.table("Whole songs that are split", ["", "songs"], splits)


if __name__ == "__main__":
    main()
