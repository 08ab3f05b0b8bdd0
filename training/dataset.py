"""The examples as rows of features with their labels, cached per detector."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Callable, Iterable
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
from .example import Example
from .run import LIVE


def _rows(stem: str) -> Callable[..., Features]:
    """`stem` is a detector's name, with LIVE after it for the rows of its live network."""
    detector = DETECTORS[stem.removesuffix(LIVE)]
    return detector.live_rows if stem.endswith(LIVE) else detector.rows


def feature_code(stem: str) -> str:
    """The digest of all the code between a file and the rows."""
    return code(open_audio.__module__, _rows(stem).__module__)


def read_features(path: Path, detector: str) -> Features:
    with open_audio(path) as audio:
        features: Features = DETECTORS[detector].features(audio, Options())
    return features


def _if_readable(path: Path, stem: str) -> Features | None:
    reads = DETECTORS[stem.removesuffix(LIVE)].reads
    with open_audio(path) as audio:
        return _rows(stem)(reads.open(audio, stem), 0.0, math.inf) if reads.is_in(audio) else None


def _all_features(work: Path, name: str, stem: str, paths: list[Path]) -> list[Any]:
    inputs, label = digest(feature_code(stem), *paths), f"{name}-{stem.removesuffix(LIVE)}"
    return kept(work, label, inputs, lambda: [_if_readable(path, stem) for path in paths])


def load(work: Path, name: str, stem: str) -> list[Example]:
    """The examples of a data set that a detector, or its live network, can read."""
    labels = {}
    for path in sorted((work / "examples" / name).glob("*.json")):
        notes = json.loads(path.read_text())
        labels[path.with_suffix(notes["suffix"])] = notes
    if not labels:
        raise SystemExit(
            f"{work} has no examples of {name}; `python -m training prepare` makes them"
        )
    examples = []
    for path, features in zip(labels, _all_features(work, name, stem, [*labels]), strict=True):
        if features is None:
            continue
        notes = labels[path]
        beats, positions = np.array(notes.pop("beats")), np.array(notes.pop("positions"), int)
        silence = silence_level(features.rows)
        examples.append(Example(path, features, silence, beats, positions, notes))
    return examples


def digest_of(examples: Iterable[Example]) -> str:
    """Of all that training sees of them."""
    arrays = (a for e in examples for a in (e.features.rows, e.beat_frames, e.positions, e.found))
    return digest(*(zlib.crc32(array.tobytes()) for array in arrays if array is not None))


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
            features = Features(whole.kind, rows, whole.origin, frames / FRAME_RATE, ())
            notes = {"source": source, "start": first / FRAME_RATE, "speed": 1.0, "delay": 0.0}
            parts.append(
                Example(track, features, silence_level(rows), np.zeros(0), np.zeros(0, int), notes)
            )
    return parts
