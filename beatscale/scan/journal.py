"""Take up a scan file where it was left. Every step can be cut off, and then be run again."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from ..errors import BeatscaleError, printable
from ..tags.atomic import replacing
from .catalogue import Catalogue
from .lines import is_current, read_lines
from .records import Record


def _lock(file: IO[bytes], path: Path) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        ours = os.path.samestat(os.fstat(file.fileno()), path.stat())
    except BlockingIOError:
        ours = False
    except OSError:  # some network file systems have no locks
        return
    if not ours:
        raise BeatscaleError(f"{printable(str(path))}: another scan is writing to it")


def _stays(line: Record, catalogue: Catalogue, options: dict[str, Any]) -> tuple[bool, bool]:
    """Whether a line stays, and whether it is the error of a file that this scan covers."""
    if line.value is None:
        return False, False
    path = line.value["path"]
    if entry := catalogue.find(path):
        stays = is_current(line.value, entry, options) and catalogue.mark_done(path)
        return stays, stays and "error" in line.value
    return not catalogue.has_listed(path), False  # drops the error of a folder now readable


def _sift(path: Path, catalogue: Catalogue, options: dict[str, Any]) -> int:
    """Drop the lines that are cut or out of date; returns the number of failures that stay."""
    verdicts, failures, tidy = bytearray(), 0, True
    name = printable(str(path))
    with path.open("rb") as file:
        for line in read_lines(file, name):
            stays, failed = _stays(line, catalogue, options)
            verdicts.append(stays)
            failures, tidy = failures + failed, tidy and stays and line.tidy
    if not tidy:
        with replacing(path) as out, path.open("rb") as file:
            out.writelines(
                line.text.encode("utf-8", "surrogateescape") + b"\n"
                for line, kept in zip(read_lines(file, name), verdicts, strict=True)
                if kept
            )
    return failures


@contextlib.contextmanager
def resume(
    path: Path, catalogue: Catalogue, options: dict[str, Any]
) -> Iterator[tuple[IO[bytes], int]]:
    """The file to append to, and how many of the files that it has are failures.

    Those files are marked as done in the catalogue.
    """
    if path.exists() and not path.is_file():
        with path.open("wb", buffering=0) as stream:
            yield stream, 0
        return
    with path.open("ab") as before:
        _lock(before, path)
        if sys.platform == "win32":  # where an open file cannot be replaced
            before.close()
        failures = _sift(path, catalogue, options)
    with path.open("ab", buffering=0) as file:
        _lock(file, path)
        yield file, failures
