"""The examples as rows of features with their labels, cached per detector."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beatscale.audio.sniff import sniff
from beatscale.detectors import DETECTORS
from beatscale.features.rows import FRAME_RATE, Features, silence_level
from beatscale.source import open_source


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
        return (self.beats - self.features.origin) * FRAME_RATE


def read_features(path: Path, detector: str) -> Features:
    with open_source(path) as source:
        return DETECTORS[detector].features(sniff(source), 0.0, math.inf)


def cached_features(path: Path, detector: str, cache: Path) -> Features:
    if not cache.exists():
        features = read_features(path, detector)
        partial = cache.with_suffix(".part.npz")
        np.savez(partial, rows=features.rows, times=[features.origin, features.duration])
        partial.replace(cache)
    with np.load(cache) as stored:
        return Features(stored["rows"], *stored["times"].tolist(), ())  # type: ignore[call-arg]


def load(work: Path, kind: str, detector: str) -> list[Example]:
    examples = []
    for path in sorted((work / "examples" / kind).glob("*.json")):
        cache = path.with_suffix(f".{detector}.npz")
        features = cached_features(path.with_suffix(".mp3"), detector, cache)
        notes = json.loads(path.read_text())
        beats, positions = np.array(notes.pop("beats")), np.array(notes.pop("positions"), int)
        silence = silence_level(features.rows)
        examples.append(Example(path, features, silence, beats, positions, notes))
    return examples
