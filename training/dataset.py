"""The examples as rows of features with their labels, cached per detector."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beatscale.codecs.audio import open_audio
from beatscale.core.grid import FRAME_RATE
from beatscale.core.options import Options
from beatscale.detectors import DETECTORS
from beatscale.features.rows import Features, silence_level


@dataclass
class Example:
    path: Path
    features: Features
    silence: int
    beats: np.ndarray
    positions: np.ndarray
    notes: dict[str, Any]  # where it came from and how it was encoded

    @property
    def beat_frames(self) -> np.ndarray:
        return np.asarray((self.beats - self.features.origin) * FRAME_RATE)


def read_features(path: Path, detector: str) -> Features:
    with open_audio(path) as audio:
        return DETECTORS[detector].features(audio, Options())


def cached_features(path: Path, detector: str, cache: Path) -> Features:
    if not cache.exists():
        features = read_features(path, detector)
        partial = cache.with_suffix(".part.npz")
        np.savez(partial, rows=features.rows, times=[features.origin, features.duration])
        partial.replace(cache)
    with np.load(cache) as stored:
        return Features(stored["rows"], *stored["times"].tolist(), ())  # type: ignore[call-arg]


def load(work: Path, kind: str, detector: str, cached: bool = True) -> list[Example]:
    examples = []
    for path in sorted((work / "examples" / kind).glob("*.json")):
        audio, cache = path.with_suffix(".mp3"), path.with_suffix(f".{detector}.npz")
        features = (
            cached_features(audio, detector, cache) if cached else read_features(audio, detector)
        )
        notes = json.loads(path.read_text())
        beats, positions = np.array(notes.pop("beats")), np.array(notes.pop("positions"), int)
        silence = silence_level(features.rows)
        examples.append(Example(path, features, silence, beats, positions, notes))
    return examples


def soundtracks(work: Path) -> Iterator[tuple[Path, str, Features]]:
    """Each track's path, its name as a source, and pbd's features of the whole of it."""
    for track in sorted((work / "soundtracks").glob("*/*.ogg")):
        features = cached_features(track, "pbd", track.with_suffix(".npz"))
        yield track, f"{track.parent.name}/{track.name}", features


def soundtrack_parts(work: Path, frames: int = 1536, most: int = 8) -> list[Example]:
    """Up to `most` unlabelled parts of each track, as pbd hears it without any encoding."""
    parts = []
    for track, source, whole in soundtracks(work):
        step = max(frames, len(whole.rows) // most)
        for first in range(0, len(whole.rows) - frames, step):
            rows = whole.rows[first : first + frames]
            features = Features(rows, whole.origin, frames / FRAME_RATE, ())
            notes = {"source": source, "start": first / FRAME_RATE, "speed": 1.0, "delay": 0.0}
            parts.append(
                Example(track, features, silence_level(rows), np.zeros(0), np.zeros(0, int), notes)
            )
    return parts
