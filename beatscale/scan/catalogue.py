"""The audio files under some folders, listed on disk so that memory does not grow with them."""

from __future__ import annotations

import contextlib
import os
import sqlite3
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..errors import BeatscaleError, describe, printable
from ..tags.atomic import PREFIX
from .selection import has_audio_suffix, holds_only_audio

_LONGEST_SUFFIX = 12  # characters; after a dot that is further from the end comes part of the name
_SHADOWS = ("._", PREFIX)  # macOS's resource forks, and our own temporary files
_SCHEMA = """
    CREATE TABLE files (path BLOB PRIMARY KEY, size, mtime_ns, error, done DEFAULT 0) WITHOUT ROWID;
    CREATE TABLE folders (linked, path BLOB, PRIMARY KEY (linked, path)) WITHOUT ROWID;
    CREATE TABLE visited (identity PRIMARY KEY, path BLOB UNIQUE) WITHOUT ROWID;
    CREATE TABLE passed_over (suffix BLOB PRIMARY KEY, files) WITHOUT ROWID;
"""


class Entry(NamedTuple):
    path: str  # absolute
    size: int | None
    mtime_ns: int | None
    error: str | None  # if it cannot even be opened


class Catalogue:
    def __init__(self) -> None:
        # With no name, it is a temporary file that the system deletes even after a kill.
        self._db = sqlite3.connect("")
        self._db.executescript(_SCHEMA)

    def close(self) -> None:
        self._db.close()

    def _insert(self, path: str, size: int | None, time: int | None, error: str | None) -> None:
        # As text, since a time from a broken clock need not fit in 64 bits.
        row = os.fsencode(path), size, None if time is None else str(time), error
        self._db.execute("INSERT OR IGNORE INTO files VALUES (?, ?, ?, ?, 0)", row)

    def _add_file(self, path: str) -> None:
        try:
            status = os.stat(path)  # noqa: PTH116 (Path objects would double the walk's time)
        except OSError as error:
            return self._insert(path, None, None, describe(error, path))
        if not stat.S_ISREG(status.st_mode):  # opening a pipe would wait for ever
            return self._insert(path, None, None, f"{printable(path)}: is not a regular file")
        return self._insert(path, status.st_size, status.st_mtime_ns, None)

    def _add_folder(self, path: str, linked: bool) -> None:
        self._db.execute("INSERT OR IGNORE INTO folders VALUES (?, ?)", (linked, os.fsencode(path)))

    def _add_entry(self, entry: os.DirEntry[str], linked: bool) -> None:
        try:
            is_folder, is_file = entry.is_dir(), entry.is_file()
        except OSError:  # a link that leads to itself, or to where we may not go
            is_folder = is_file = False
        if is_folder:
            self._add_folder(entry.path, linked or entry.is_symlink())
        elif entry.name.startswith(_SHADOWS):
            pass
        elif has_audio_suffix(entry.name) or (is_file and holds_only_audio(entry.path)):
            self._add_file(entry.path)
        elif not self.find(entry.path):  # it may have been given by name
            self._pass_over(entry.name)

    def _pass_over(self, name: str) -> None:
        suffix = os.path.splitext(name)[1].lower()  # noqa: PTH122 (as in _add_file)
        key = (os.fsencode(suffix if 1 < len(suffix) <= _LONGEST_SUFFIX else ""),)
        self._db.execute("INSERT OR IGNORE INTO passed_over VALUES (?, 0)", key)
        self._db.execute("UPDATE passed_over SET files = files + 1 WHERE suffix = ?", key)

    def _list(self, folder: str, linked: bool) -> None:
        try:
            with os.scandir(folder) as entries:
                status = Path(folder).stat()
                visit = f"{status.st_dev} {status.st_ino or folder!a}", os.fsencode(folder)
                if self._db.execute("INSERT OR IGNORE INTO visited VALUES (?, ?)", visit).rowcount:
                    for entry in entries:
                        self._add_entry(entry, linked)
        except OSError as error:
            self._insert(folder, None, None, describe(error, folder))

    def walk(self, roots: Iterable[str]) -> None:
        """List each folder once. Links come last, so that a folder's own path is preferred."""
        for root in map(os.path.abspath, roots):
            if Path(root).is_dir():
                self._add_folder(root, False)
            else:
                self._add_file(root)
        first = "SELECT * FROM folders ORDER BY linked, path LIMIT 1"
        while row := self._db.execute(first).fetchone():
            self._db.execute("DELETE FROM folders WHERE linked = ? AND path = ?", row)
            self._list(os.fsdecode(row[1]), row[0])

    def _entries(self, condition: str, *values: object) -> Iterator[Entry]:
        query = f"SELECT path, size, mtime_ns, error FROM files WHERE {condition} ORDER BY path"
        for path, size, time, error in self._db.execute(query, values):
            yield Entry(os.fsdecode(path), size, time and int(time), error)

    def find(self, path: str) -> Entry | None:
        return next(self._entries("path = ?", os.fsencode(path)), None)

    def has_listed(self, folder: str) -> bool:
        query = "SELECT 1 FROM visited WHERE path = ?"
        return bool(self._db.execute(query, (os.fsencode(folder),)).fetchone())

    def mark_done(self, path: str) -> bool:
        """False if it was done already."""
        query = "UPDATE files SET done = 1 WHERE path = ? AND NOT done"
        return bool(self._db.execute(query, (os.fsencode(path),)).rowcount)

    def count(self, done: bool) -> int:
        return int(
            self._db.execute("SELECT count(*) FROM files WHERE done = ?", (done,)).fetchone()[0]
        )

    def count_waiting(self) -> int:
        query = "SELECT count(*) FROM files WHERE NOT done AND error IS NULL"
        return int(self._db.execute(query).fetchone()[0])

    def passed_over(self, most: int) -> tuple[int, dict[str, int]]:
        """The number of files that were not taken: in all, and for the commonest suffixes."""
        (total,) = self._db.execute("SELECT total(files) FROM passed_over").fetchone()
        rows = self._db.execute(
            "SELECT * FROM passed_over ORDER BY -files, suffix LIMIT ?", (most,)
        )
        return int(total), {os.fsdecode(suffix): files for suffix, files in rows}

    def waiting(self) -> Iterator[Entry]:
        return self._entries("NOT done AND error IS NULL")

    def unreadable(self) -> Iterator[Entry]:
        return self._entries("error IS NOT NULL")


@contextlib.contextmanager
def open_catalogue(roots: Iterable[str]) -> Iterator[Catalogue]:
    try:
        with contextlib.closing(Catalogue()) as catalogue:
            catalogue.walk(roots)
            yield catalogue
    except sqlite3.Error as error:
        raise BeatscaleError(
            f"cannot keep the list of files in the temporary folder: {error}"
        ) from None
