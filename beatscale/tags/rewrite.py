"""Write a file anew from pieces, and let it replace the old one only once it has been checked."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..media.atomic import replacing
from ..media.source import Source, open_source
from .container import Piece, TagError

_CHUNK_BYTES = 1 << 20  # copied at a time


def file_state(path: str | os.PathLike[Any]) -> tuple[int, ...]:
    """Differs after another program has written to the file, or replaced it."""
    status = Path(os.fsdecode(path)).stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _chunks(old: Source, pieces: list[Piece]) -> Iterator[bytes]:
    for piece in pieces:
        if isinstance(piece, bytes):
            yield piece
        else:
            for offset in piece[::_CHUNK_BYTES]:
                yield old.peek(offset, min(_CHUNK_BYTES, piece.stop - offset))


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
    pieces: list[Piece],
    is_sound: Callable[[Source], bool],
) -> None:
    """`state` is from before the pieces were worked out. `is_sound` judges the new file."""
    with replacing(os.fsdecode(path), exact=True) as out, open_source(path) as old:
        out.writelines(_chunks(old, pieces))
        out.flush()
        with open_source(out.name) as new:
            new.name = old.name
            sound = _consists_of(new, _chunks(old, pieces)) and is_sound(new)
        if file_state(path) != state:
            raise TagError("another program changed it in the meantime")
        if not sound:
            raise TagError("its tag cannot be rewritten without changing what else it holds")
