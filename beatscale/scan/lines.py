"""The scan file's format: a line of JSON for each audio file."""

from __future__ import annotations

import codecs
import json
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from ..errors import FormatError, LimitError, describe
from ..result import Result
from .catalogue import Entry

SCAN_VERSION = 1
_OPENING = b'{"path": "'  # of every line that we write, so a cut one is known by it
_INSTALL_AV = "beatscale[av]"  # in the error for a sound file that this machine cannot decode
_LONGEST_LINE = 64 << 20  # a day of beats takes 10 MB


class Line(NamedTuple):
    text: bytes  # as it stands in the file
    fields: dict[str, Any] | None  # None where the writer was cut off


def make_line(entry: Entry, options: dict[str, Any], outcome: Result | Exception | str) -> bytes:
    line: dict[str, Any] = {"path": entry.path, "scan_version": SCAN_VERSION}
    # Other errors are the machine's fault. Without these keys, the next scan tries the file again.
    if isinstance(outcome, Result | FormatError | LimitError) and _INSTALL_AV not in str(outcome):
        line.update(size=entry.size, mtime_ns=entry.mtime_ns, options=options)
    if isinstance(outcome, Result):
        line.update(outcome.to_dict())
    else:
        line["error"] = outcome if isinstance(outcome, str) else describe(outcome, entry.path)
    return json.dumps(line).encode() + b"\n"


def is_current(fields: dict[str, Any], entry: Entry, options: dict[str, Any]) -> bool:
    stamp = [fields.get(key) for key in ("size", "mtime_ns", "options")]
    return entry.error is None and stamp == [entry.size, entry.mtime_ns, options]


def _parse(text: bytes, where: str) -> dict[str, Any] | None:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        start = text.strip(b"\0 \r\n")[: len(_OPENING)]  # a power cut can leave zeros
        if _OPENING.startswith(start) and len(text) < _LONGEST_LINE:
            return None
        fields = None
    if not isinstance(fields, dict) or not isinstance(fields.get("path"), str):
        raise FormatError(f"{where} is not a line of a beatscale scan")
    if fields.get("scan_version", SCAN_VERSION) != SCAN_VERSION:
        raise FormatError(f"{where} is in a scan version that needs a newer beatscale")
    if "error" not in fields and "format_version" not in fields:
        raise FormatError(f"{where} is not a line of a beatscale scan")
    return fields


def read_lines(file: IO[bytes], name: str) -> Iterator[Line]:
    """From the start. The output of `beatscale --json` is read too."""
    for number, text in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), 1):
        text = text.removeprefix(codecs.BOM_UTF8)
        yield Line(text, _parse(text, f"{name}: line {number}"))
