"""The examples as rows of features with their labels, cached per detector."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beatscale.codecs.audio import open_audio
from beatscale.core.grid import FRAME_RATE
from beatscale.core.options import Options
from beatscale.detectors import DETECTORS
from beatscale.features.rows import Features, silence_level

from .cache import code, digest, kept
from .data import sources

# All the code between a file and its rows.
FEATURE_CODE = (
    "beatscale/media/*", "beatscale/codecs/**/*", "beatscale/features/*",
    "csrc/codecs/**/*", "csrc/features/**/*", "csrc/simd/*",
)  # fmt: skip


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


def _all_features(work: Path, kind: str, detector: str, paths: list[Path]) -> list[Features]:
    inputs = digest(code(*FEATURE_CODE), *paths)
    return kept(
        work, f"{kind}-{detector}", inputs, lambda: [read_features(p, detector) for p in paths]
    )


def load(work: Path, kind: str, detector: str) -> list[Example]:
    """Those of a kind that the detector can read."""
    labels = {}
    for path in sorted((work / "examples" / kind).glob("*.json")):
        notes = json.loads(path.read_text())
        if (suffix := notes.get("suffix", ".mp3")) == ".mp3" or detector != "cbd":
            labels[path.with_suffix(suffix)] = notes
    examples = []
    for path, features in zip(labels, _all_features(work, kind, detector, [*labels]), strict=True):
        notes = labels[path]
        beats, positions = np.array(notes.pop("beats")), np.array(notes.pop("positions"), int)
        silence = silence_level(features.rows)
        examples.append(Example(path, features, silence, beats, positions, notes))
    return examples


def digest_of(examples: Iterable[Example]) -> str:
    """Of all that training sees of them."""
    arrays = (a for e in examples for a in (e.features.rows, e.beat_frames, e.positions))
    return digest(*(zlib.crc32(array.tobytes()) for array in arrays))


def soundtracks(work: Path) -> list[tuple[Path, str, Features]]:
    """Each track's path, its name as a source, and pbd's features of the whole of it."""
    tracks = sources.soundtracks(work)
    names = [f"{track.parent.name}/{track.name}" for track in tracks]
    return list(zip(tracks, names, _all_features(work, "tracks", "pbd", tracks), strict=True))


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
