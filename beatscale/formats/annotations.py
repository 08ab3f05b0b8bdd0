"""Read beat annotations: tables from any editor or spreadsheet, JAMS, and our own JSON."""

from __future__ import annotations

import codecs
import csv
import json
import os
import re
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core import limits
from ..core.arrays import Doubles, Ints
from ..errors import FormatError, LimitError, printable
from ..result import Result

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
_TIME_NAMES = re.compile(r"time|sec|onset|start|zeit|temps", re.I)
# From the name that most surely means a beat's place in its bar to the one that least does.
_POSITION_NAMES = [
    re.compile(name, re.I)
    for name in (
        r"pos|in.?bar",
        r"^beats?\W*$|beat.?n[ou]",
        r"(?<!down)beat|count",
        "label|value|beat",
    )
]
_NO_VALUE = re.compile(r"nan|inf(inity)?|n/a|#(n/a|div/0!|value!|ref!|num!|name\?)", re.I)
# Audacity puts a label's frequencies on a line that starts with a backslash.
_COMMENTS = ("#", "%", "//", "\\", "sep=")
_MOST_HEADER_ROWS = 5  # a title, the columns' names, their units
_MOST_CANDIDATES = 8  # columns whose values are looked at, which bounds the work
_LONGEST_BAR = 32  # higher numbers count the beats of the whole piece
_FEWEST_COUNTS = 9  # labels that all differ count the beats too, once they outnumber a bar's
_Row = tuple[int, list[str]]  # a line's number and its fields


class Annotation(NamedTuple):
    times: Doubles
    positions: Ints  # 0 where unknown

    @property
    def downbeats(self) -> Doubles:
        return np.asarray(self.times[self.positions == 1])

    def since(self, start: float) -> Annotation:
        return Annotation(self.times[self.times >= start], self.positions[self.times >= start])


def _decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)  # tells UTF-16 and UTF-32 apart, with a mark or without
    try:
        text = codecs.decode(data, encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")  # only labels can differ among the old code pages
    text = unicodedata.normalize("NFKC", text).replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError("is not a text file")
    return text


def _commas_are_decimal(lines: list[str]) -> bool:
    """With no other separator, "0,51" is a time, but "1,4" may be a time and a position."""
    numeric = [line for line in lines if line[0].isdigit()]
    pairs = [re.fullmatch(r"(\d+),(\d+)(,.*)?|\d+", line) for line in numeric]
    if not all(pairs):
        return False
    seconds = [pair[1] or pair[0] for pair in pairs if pair]
    return len(set(seconds)) < len(seconds) or any(len(pair[2] or "") > 1 for pair in pairs if pair)


def _split(text: str) -> list[_Row]:
    """The lines that hold data or headers, split at the separator that most of them use."""
    numbered = [
        (number, line.rstrip().lstrip(" "))
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(' \t,;"')
        and (_NO_VALUE.match(line) or not line.lstrip().startswith(_COMMENTS))
    ]
    # A tab at the start is an empty cell, unless it indents every line.
    if all(line[0] == "\t" for _, line in numbered[1:]):
        numbered = [(number, line.lstrip()) for number, line in numbered]
    lines = [line for _, line in numbered]
    body = lines[1:] or lines

    def most(pattern: str) -> bool:
        return 2 * sum(bool(re.match(pattern, line)) for line in body) > len(body)

    if separator := next((s for s in "\t;|" if most(f'[-+\\d.,eE" ]*[{s}]')), None):
        pass
    elif most(r"[-+\d.,eE]*\d +[^ ,]"):
        return [(number, line.split()) for number, line in numbered]
    elif _commas_are_decimal(body):
        separator, lines = ",", [re.sub(r"^(\d+),(\d+)", r"\1.\2", line) for line in lines]
    rows = [
        next(csv.reader([line], delimiter=separator or ",", skipinitialspace=True))
        for line in lines
    ]
    return [
        (n, [field.strip() for field in row]) for (n, _), row in zip(numbered, rows, strict=True)
    ]


def _positions(labels: list[str]) -> list[int]:
    """From "3", "3.0", or Sonic Visualiser's bar and beat, "12.3"."""
    parts = [re.fullmatch(r"(\d{1,6})(?:[.,:](\d{1,2}|0*))?", label) for label in labels]
    numbers = [(int(part[1]), int(part[2] or 0)) if part else (0, 0) for part in parts]
    positions = [beat or count for count, beat in numbers]
    if all(map(_NUMBER.fullmatch, labels)) and not all(parts):  # "1.000e+00", as NumPy saves
        values = [float(label.replace(",", ".")) for label in labels]
        positions = [int(v) if 0 < v <= _LONGEST_BAR and v.is_integer() else 0 for v in values]
    only_counts = len(positions) >= _FEWEST_COUNTS and len(set(positions)) == len(positions)
    return [0] * len(labels) if only_counts or max(positions) > _LONGEST_BAR else positions


def _cells(rows: list[_Row], column: int) -> list[str]:
    return [fields[column] if column < len(fields) else "" for _, fields in rows]


def _columns(header: list[str], rows: list[_Row]) -> tuple[int, int]:
    """The columns of the time and of the position; -1 if no name suggests a position.

    Where several names fit, a column that holds such values goes before one that does not.
    """
    header = [""] * (len(rows[0][1]) - len(header)) + header  # an index column may have no name
    times = [i for i, name in enumerate(header) if _TIME_NAMES.search(name)] or [0]
    # A column "section" may hold words, or numbers that repeat.
    time = max(times[:_MOST_CANDIDATES], key=lambda i: _holds_times(_cells(rows, i)))
    order = [*range(time + 1, len(header)), *range(time)]
    named = [i for name in _POSITION_NAMES for i in order if name.search(header[i])]
    return time, max(
        named[:_MOST_CANDIDATES], key=lambda i: 1 in _positions(_cells(rows, i)), default=-1
    )


def _holds_times(cells: list[str]) -> bool:
    return bool(_NUMBER.fullmatch(cells[0])) and 2 * len(set(cells)) > len(cells)


def _is_header(fields: list[str]) -> bool:
    """A row with a number in it is data, even if its time is spoilt."""
    return not any(_NUMBER.fullmatch(f) or _NO_VALUE.fullmatch(f) for f in fields)


def _table(text: str) -> tuple[list[float], list[int]]:
    rows, time, position = _split(text), 0, -1
    count = next((i for i, (_, fields) in enumerate(rows) if not _is_header(fields)), 0)
    if 0 < count <= _MOST_HEADER_ROWS:
        headers, rows = [fields for _, fields in rows[:count]], rows[count:]
        names = max(headers, key=lambda h: (any(map(_TIME_NAMES.search, h)), sum(map(bool, h))))
        time, position = _columns(names, rows)
    times, labels = [], []
    # Audacity gives each label's end as well.
    ends = all(fields[time : time + 1] == fields[time + 1 : time + 2] for _, fields in rows)
    for number, fields in rows:
        field = fields[time] if time < len(fields) else ""
        if not _NUMBER.fullmatch(field):
            raise ValueError(f"line {number}: {field[:40]!r} is not a time in seconds")
        times.append(float(field.replace(",", ".")))
        rest = [other for other in fields[time + 1 + ends :] if other]
        labels.append(fields[position] if 0 <= position < len(fields) else "".join(rest[-1:]))
    return times, _positions(labels) if labels else []


def _json(data: Any) -> tuple[Any, Any]:
    """Times and positions from a list of seconds, a stored Result, or JAMS."""
    if isinstance(data, list):
        return data, [0] * len(data)
    if "annotations" not in data:
        result = Result.from_dict(data)
        return result.beats, result.positions
    for annotation in data["annotations"]:
        if annotation["namespace"] in ("beat", "beat_position"):
            values = [observation["value"] for observation in annotation["data"]]
            labels = [str(v["position"] if isinstance(v, dict) else v) for v in values]
            return [o["time"] for o in annotation["data"]], _positions(labels) if labels else []
    raise ValueError("is JAMS with no beat annotation")


def read_annotation(path: str | os.PathLike[Any]) -> Annotation:
    """Beats come back in order, each once."""
    name = printable(os.fsdecode(path))
    with Path(path).open("rb") as file:
        data = file.read(limits.MAX_ANNOTATION_BYTES + 1)
    if len(data) > limits.MAX_ANNOTATION_BYTES:
        limit = limits.MAX_ANNOTATION_BYTES >> 20
        raise LimitError(f"{name}: larger than the limit of {limit} MiB for an annotation")
    try:
        text = _decode(data)
        is_json = text.lstrip().startswith(("{", "["))
        times, positions = _json(json.loads(text)) if is_json else _table(text)
        times = np.array(times, np.float64)
    except (KeyError, TypeError, RecursionError, OverflowError):
        raise FormatError(f"{name}: is JSON, but neither a result, JAMS nor a list") from None
    except (ValueError, csv.Error) as error:
        raise FormatError(f"{name}: {printable(str(error))}") from None
    if times.ndim != 1 or not np.isfinite(times).all():
        raise FormatError(f"{name}: its times are not finite numbers")
    times, first = np.unique(times, return_index=True)
    return Annotation(times, np.array(positions, np.int64)[first])
