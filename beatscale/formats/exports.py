"""The table of export formats, and those that are a line for each beat."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.options import choice
from ..dj.clocks import rekordbox_shift, traktor_shift
from ..dj.marks import shifted
from ..errors import BeatscaleError, printable
from ..result import Result
from .jams import write_jams
from .library import Library
from .midi import OUR_MIDI, write_midi
from .rekordbox import write_rekordbox
from .rekordbox_library import RekordboxLibrary
from .traktor import write_traktor
from .traktor_library import TraktorLibrary

Tracks = Iterable[tuple[str | None, Result]]  # each result with its audio file's path, if known
_WITHOUT_DELAY = (".wav", ".flac", ".aif", ".aiff", ".ogg", ".opus")  # on every program's clock


class Format(NamedTuple):
    suffix: str
    holds_many: bool
    encode: Callable[[Tracks], Iterator[bytes]]
    ours: re.Pattern[bytes] = re.compile(b"(?!)")  # matches the start of a file that we wrote
    shift: Callable[[str], float] | None = None  # from our clock to the program's, in a file
    library: type[Library] | None = None  # merges into a file that is already there

    def write(self, tracks: Tracks, warn: Callable[[str], None] | None = None) -> Iterator[bytes]:
        """`warn` is told of each file that stays on our clock because it cannot be read."""
        return self.encode((path, self.on_clock(path, result, warn)) for path, result in tracks)

    def on_clock(
        self, path: str | None, result: Result, warn: Callable[[str], None] | None
    ) -> Result:
        if self.shift is None or path is None or not result.segments:
            return result
        with contextlib.suppress(OSError, BeatscaleError):
            if Path(path).is_file():  # a pipe would be waited for
                return shifted(result, self.shift(path))
        if warn and not path.lower().endswith(_WITHOUT_DELAY):
            warn(
                f"{printable(path)}: warning: cannot be read, so its grid may lie 25 to 50 ms early"
            )
        return result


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


def _single(suffix: str, write: Callable[[str | None, Result], bytes], ours: bytes) -> Format:
    return Format(
        suffix, False, lambda tracks: (write(*track) for track in tracks), re.compile(ours)
    )


def _each_line(line: bytes) -> bytes:
    """A pattern for text in which no line differs from `line`."""
    return rb"(?m)(?![\s\S]*?^(?!%s\n|\Z))" % line


# A scan's lines have other keys in the second place, so a scan is never taken for this output.
_OUR_JSON = re.compile(_each_line(rb'\{(?:"path": "[^"\\]*(?:\\.[^"\\]*)*", )?"format_version".*'))

FORMATS = {
    "json": Format(".json", True, _json, _OUR_JSON),
    "beats": _single(".beats", _beats, _each_line(rb"-?\d+\.\d{4}(?:\t\d+)?")),
    "csv": _single(".csv", _csv, _each_line(rb'-?\d+\.\d{6},"(?:\d+\.\d+)?"')),
    "audacity": _single(".txt", _audacity, _each_line(rb"(-?\d+\.\d{6})\t\1\t\d*")),
    "jams": _single(
        ".jams", write_jams, rb'(?s)(?!.*"annotation_tools": (?!"beatscale )).*"beatscale '
    ),
    "rekordbox": Format(
        ".xml", True, write_rekordbox, shift=rekordbox_shift, library=RekordboxLibrary
    ),
    "traktor": Format(".nml", True, write_traktor, shift=traktor_shift, library=TraktorLibrary),
    "midi": _single(".mid", write_midi, OUR_MIDI),
}


def export(results: Result | Mapping[Any, Result], format: str) -> bytes:
    """The content of a file for another program.

    Args:
        results: a Result, or audio files' paths mapped to their Results. "rekordbox" and
            "traktor" need the paths, and only they and "json" hold more than one. They look into
            each file to put its grid on the program's clock; one that cannot be read keeps ours.
        format: "json", "beats", "csv" (Sonic Visualiser), "audacity", "jams", "rekordbox",
            "traktor" or "midi".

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
