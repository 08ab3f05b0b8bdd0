"""JAMS 0.3: annotations of the beats, the tempo, and the beats' places in their bars."""

from __future__ import annotations

import json
from pathlib import PurePath
from typing import Any

from ..core.version import VERSION
from ..errors import printable
from ..result import Result, beat_meters
from .signature import beat_signatures


def _annotation(result: Result, namespace: str, rows: list[tuple[float, float, Any]]) -> Any:
    return {
        "namespace": namespace,
        "time": 0.0,
        "duration": result.duration,
        "annotation_metadata": {
            "annotation_tools": f"beatscale {VERSION}, detector {result.detector}",
            "data_source": "program",
        },
        "data": [
            {"time": time, "duration": length, "value": value, "confidence": result.confidence}
            for time, length, value in rows
        ],
        "sandbox": {},
    }


def _places(result: Result) -> list[tuple[float, float, Any]]:
    """Positions count the signature's notes, so the two beats of 6/8 are at 1 and 4."""
    signatures, bar, rows = beat_signatures(result, beat_meters(result).bars), 0, []
    beats = zip(result.beats.tolist(), result.positions.tolist(), signatures, strict=True)
    for time, position, (count, unit) in beats:
        bar += position == 1
        if position:
            notes = 3 if unit == 8 else 1
            place = {"position": (position - 1) * notes + 1, "measure": bar}
            rows.append((time, 0.0, {**place, "num_beats": count, "beat_units": unit}))
    return rows


def write_jams(path: str | None, result: Result) -> bytes:
    pairs = zip(result.beats.tolist(), result.positions.tolist(), strict=True)
    beats = [(time, 0.0, position or None) for time, position in pairs]
    tempo = [] if result.tempo is None else [(0.0, result.duration, result.tempo)]
    if len(result.pieces) > 1:
        tempo = [(piece.start, piece.end - piece.start, piece.tempo) for piece in result.pieces]
    document = {
        "file_metadata": {
            "title": printable(PurePath(path or "").stem),
            "duration": result.duration,
            "jams_version": "0.3.4",
        },
        "annotations": [
            _annotation(result, "beat", beats),
            _annotation(result, "tempo", tempo),
            _annotation(result, "beat_position", _places(result)),
        ],
        "sandbox": {},
    }
    return json.dumps(document, indent=1).encode() + b"\n"
