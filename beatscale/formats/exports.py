"""The table of export formats, and those that are a line for each beat."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.options import choice
from ..result import Result
from .jams import write_jams
from .midi import write_midi
from .rekordbox import write_rekordbox

Tracks = Iterable[tuple[str | None, Result]]  # each result with its audio file's path, if known


class Format(NamedTuple):
    suffix: str
    holds_many: bool
    write: Callable[[Tracks], Iterator[bytes]]


def _json(tracks: Tracks) -> Iterator[bytes]:
    for path, result in tracks:
        named = {} if path is None else {"path": path}
        yield json.dumps({**named, **result.to_dict()}).encode() + b"\n"


def _beats(_: str | None, result: Result) -> bytes:
    pattern = "{:.4f}\t{}\n" if result.positions.any() else "{:.4f}\n"
    return "".join(map(pattern.format, result.beats, result.positions)).encode()


def _csv(_: str | None, result: Result) -> bytes:
    """Time instants with Sonic Visualiser's own labels: bar and beat."""
    bars = np.cumsum(result.positions == 1)
    labels = [f"{bar}.{p}" if p else "" for bar, p in zip(bars, result.positions, strict=True)]
    return "".join(map('{:.6f},"{}"\n'.format, result.beats, labels)).encode()


def _audacity(_: str | None, result: Result) -> bytes:
    labels = [position or "" for position in result.positions]
    return "".join(map("{0:.6f}\t{0:.6f}\t{1}\n".format, result.beats, labels)).encode()


def _single(suffix: str, write: Callable[[str | None, Result], bytes]) -> Format:
    return Format(suffix, False, lambda tracks: (write(*track) for track in tracks))


FORMATS = {
    "json": Format(".json", True, _json),
    "beats": _single(".beats", _beats),
    "csv": _single(".csv", _csv),
    "audacity": _single(".txt", _audacity),
    "jams": _single(".jams", write_jams),
    "rekordbox": Format(".xml", True, write_rekordbox),
    "midi": _single(".mid", write_midi),
}


def export(results: Result | Mapping[Any, Result], format: str) -> bytes:
    """The content of a file for another program.

    Args:
        results: a Result, or audio files' paths mapped to their Results. "rekordbox" needs the
            paths, and only it and "json" hold more than one.
        format: "json", "beats", "csv" (Sonic Visualiser), "audacity", "jams", "rekordbox" or
            "midi".

    Example:
        >>> result = beatscale.detect("examples/groove.mp3")
        >>> beatscale.export(result, "beats").split()[1:8:2]
        [b'1', b'2', b'3', b'4']
    """
    chosen = FORMATS[choice("format", format, list(FORMATS))]
    tracks: list[tuple[str | None, Result]]
    if isinstance(results, Result):
        tracks = [(None, results)]
    elif isinstance(results, Mapping) and all(isinstance(r, Result) for r in results.values()):
        tracks = [(os.fsdecode(path), result) for path, result in results.items()]
    else:
        raise ValueError("results must be a Result, or a mapping from paths to Results")
    if not chosen.holds_many and len(tracks) != 1:
        raise ValueError(f"the format {format} holds one result, not {len(tracks)}")
    return b"".join(chosen.write(tracks))
