"""Write an output file without destroying what the user has under that name."""

from __future__ import annotations

import contextlib
import filecmp
import itertools
import os
import re
import shutil
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ..errors import FormatError, printable
from ..tags.atomic import check_replaceable, replacing
from .common import complain

_HEAD_BYTES = 16 << 20  # by which a file is judged; a day of beats takes less in any table
_LONGEST_STEM = 240  # bytes of a copy's name before its ending, as most file systems allow 255
_COLLECTION = re.compile(rb"<(DJ_PLAYLISTS|NML)\s")
_COLLECTION_BYTES = 4096  # from the start, within which its root lies
# The header that `write_wav` makes: 16-bit PCM, and no other chunk before the samples.
OUR_WAV = re.compile(rb"RIFF.{4}WAVEfmt \x10\0\0\0\x01\0.{12}\x10\0data", re.DOTALL)


def holds_data(path: str | None) -> bool:
    """Whether it names a regular file that is not empty."""
    try:
        status = Path(path).stat() if path and path != "-" else None
    except FileNotFoundError:
        return False
    return bool(status and stat.S_ISREG(status.st_mode) and status.st_size)


def keep_copy(path: str) -> str:
    """Copy the file to NAME.bak, NAME.2.bak or the like, unless such a copy is equal to it."""
    check_replaceable(path, exact=False)
    given = Path(path)
    stem, mode = given.name, given.stat().st_mode & 0o666 | 0o600
    while len(os.fsencode(stem)) > _LONGEST_STEM:
        stem = stem[:-1]
    for number in itertools.count(1):
        copy = given.with_name(f"{stem}.bak" if number == 1 else f"{stem}.{number}.bak")
        try:  # taking the name first keeps two runs from writing the same copy
            os.close(os.open(copy, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode))
            break
        except FileExistsError:
            filecmp.clear_cache()
            is_own_file = copy.is_file() and not copy.samefile(given)
            if is_own_file and filecmp.cmp(copy, given, shallow=False):
                return str(copy)
    try:
        with replacing(copy) as out, given.open("rb") as file:
            shutil.copyfileobj(file, out)
    except BaseException:
        copy.unlink(missing_ok=True)
        raise
    return str(copy)


def _is_foreign(path: str, ours: re.Pattern[bytes]) -> bool:
    """Raises for a song or a DJ's library, which nobody means to replace with another thing."""
    from ..scan.selection import holds_only_audio

    with Path(path).open("rb") as file:
        head = file.read(_HEAD_BYTES) + file.readline(_HEAD_BYTES)  # up to the end of a line
    if ours.match(head):
        return False
    if _COLLECTION.search(head, 0, _COLLECTION_BYTES):
        raise FormatError(f"{printable(path)}: is a DJ program's collection, and is left as it is")
    is_wanted_kind = ours is OUR_WAV and head[8:12] == b"WAVE"
    if not is_wanted_kind and holds_only_audio(path):
        raise FormatError(f"{printable(path)}: is an audio file, and is left as it is")
    return True


@contextlib.contextmanager
def open_output(path: str | None, ours: re.Pattern[bytes]) -> Iterator[IO[bytes]]:
    """Standard output for None and "-"; a file takes its place only once it is whole.

    `ours` matches the start of an earlier output. Any other file is refused, or kept as a copy.
    """
    if path is None or path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    name = path

    def keep() -> None:
        copy = printable(keep_copy(name))
        complain(f"{printable(name)}: was not written by beatscale; the old file is now {copy}")

    is_foreign = holds_data(path) and _is_foreign(path, ours)
    with replacing(path, last_check=keep if is_foreign else None) as file:
        yield file
