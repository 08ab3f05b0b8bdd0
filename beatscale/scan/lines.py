"""The scan file's format: a line of JSON for each audio file."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from typing import Any

from ..core.options import TIME_BUDGET
from ..errors import FormatError, LimitError, describe
from ..probe.auto import without_machine_state
from ..result import Result
from .catalogue import Entry
from .records import Record, read_records

SCAN_VERSION = 1
_INSTALL_AV = "beatscale[av]"  # in the error for a sound file that this machine cannot decode


def make_line(entry: Entry, options: dict[str, Any], outcome: Result | Exception | str) -> bytes:
    line: dict[str, Any] = {"path": entry.path, "scan_version": SCAN_VERSION}
    # Other errors are the machine's fault. Without these keys, the next scan tries the file again.
    if isinstance(outcome, Result | FormatError | LimitError) and _INSTALL_AV not in str(outcome):
        line.update(size=entry.size, mtime_ns=entry.mtime_ns, options=options)
    if isinstance(outcome, Result):
        line.update(without_machine_state(outcome).to_dict())
    else:
        line["error"] = outcome if isinstance(outcome, str) else describe(outcome, entry.path)
    return json.dumps(line).encode() + b"\n"


def _spelt_out(options: Any) -> Any:
    """The default time budget gives the same beats whether it was named or not."""
    return {"time_budget": TIME_BUDGET, **options} if isinstance(options, dict) else None


def is_current(fields: dict[str, Any], entry: Entry, options: dict[str, Any]) -> bool:
    stamp = [fields.get("size"), fields.get("mtime_ns"), _spelt_out(fields.get("options"))]
    return entry.error is None and stamp == [entry.size, entry.mtime_ns, _spelt_out(options)]


def _check(fields: Any, where: str, needs_path: bool) -> None:
    if not isinstance(fields, dict) or not isinstance(
        fields.get("path", None if needs_path or "error" in fields else ""), str
    ):
        raise FormatError(f"{where} is not a line of a beatscale scan")
    if fields.get("scan_version", SCAN_VERSION) != SCAN_VERSION:
        raise FormatError(f"{where} is in a scan version that needs a newer beatscale")
    if "error" not in fields and "format_version" not in fields:
        raise FormatError(f"{where} is not a line of a beatscale scan")


def read_lines(file: io.BufferedReader, name: str, needs_path: bool = True) -> Iterator[Record]:
    """From the start. The output of `beatscale --json` is read too."""
    for record in read_records(file, name):
        if record.value is not None:
            _check(record.value, f"{name}: line {record.number}", needs_path)
        yield record
