"""Write a file anew with some edits, and let it replace the old one only once it is checked."""

from __future__ import annotations

import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from ..media.source import Source, open_source
from .atomic import replacing
from .container import Edit, Piece, TagError
from .writers import check_no_writer

_CHUNK_BYTES = 1 << 20  # copied at a time
UNSOUND = "its tag cannot be rewritten without changing what else it holds"


def file_state(path: str | os.PathLike[Any]) -> tuple[int, ...]:
    """Differs after another program has written to the file, or replaced it.

    Many taggers keep the size and put the modification time back, but they cannot set `st_ctime`.
    """
    status = Path(os.fsdecode(path)).stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _read(source: Source, span: range) -> Iterator[bytes]:
    for offset in span[::_CHUNK_BYTES]:
        yield source.peek(offset, min(_CHUNK_BYTES, span.stop - offset))


def digests(source: Source, pieces: Iterable[Piece]) -> Iterator[bytes | tuple[int, int]]:
    """Values by which the pieces can be compared with another file's, in little memory."""
    for piece in pieces:
        if isinstance(piece, bytes):
            yield piece
            continue
        checksum = 0
        for chunk in _read(source, piece):
            checksum = zlib.crc32(chunk, checksum)
        yield len(piece), checksum


def _chunks(old: Source, edits: list[Edit]) -> Iterator[bytes]:
    position = 0
    for edit in sorted(edits, key=lambda edit: edit[:2]):
        if edit.start < position:
            raise TagError(UNSOUND)
        yield from _read(old, range(position, edit.start))
        yield edit.data
        position = edit.end
    yield from _read(old, range(position, old.size))


def _consists_of(new: Source, chunks: Iterator[bytes]) -> bool:
    offset = 0
    for chunk in chunks:
        if new.peek(offset, len(chunk)) != chunk:
            return False
        offset += len(chunk)
    return offset == new.size


def rewrite(
    path: str | os.PathLike[Any],
    state: tuple[int, ...],
    edits: list[Edit],
    is_sound: Callable[[Source], bool],
) -> None:
    """`state` is from before the edits were worked out. `is_sound` judges the new file."""

    def check_untouched() -> None:
        check_no_writer(path)
        if file_state(path) != state:
            raise TagError("another program changed it in the meantime")

    with (
        replacing(os.fsdecode(path), exact=True, last_check=check_untouched) as out,
        open_source(path) as old,
    ):
        out.writelines(_chunks(old, edits))
        out.flush()
        with open_source(out.name) as new:
            new.name = old.name
            sound = _consists_of(new, _chunks(old, edits)) and is_sound(new)
        if not sound:
            check_untouched()  # another program's change is the likelier cause
            raise TagError(UNSOUND)
