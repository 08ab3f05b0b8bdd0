"""Paths, bytes and file objects, all as one thing that can be read at any offset."""

from __future__ import annotations

import contextlib
import io
import os
from collections.abc import Callable, Iterator
from typing import IO, Any, TypeAlias

from ..core import limits
from ..errors import BeatscaleError, FormatError, LimitError, printable

SourceLike: TypeAlias = "str | os.PathLike[Any] | bytes | bytearray | memoryview | IO[bytes]"

_PIPE_CHUNK = 1 << 18
_PIPE_BYTES_IN_MEMORY = 1 << 22
_FARTHEST_OFFSET = 1 << 62  # a damaged size may lead further, past what a C library can hold

Peek = Callable[[int, int], bytes]  # a file's or a stream's bytes at an offset, up to a count


def _read_at(file: IO[bytes], offset: int, count: int) -> bytes:
    # Each system call hands the GIL to another thread, so one is better than two.
    if type(file) is io.FileIO and hasattr(os, "pread"):
        return os.pread(file.fileno(), count, offset)
    file.seek(offset)
    return file.read(count) or b""


class Source:
    """The bytes of a seekable file from `base` on, or of a buffer."""

    def __init__(self, name: str, content: IO[bytes] | memoryview) -> None:
        self.name = name
        self._content = content
        if isinstance(content, memoryview):
            self._base, self.size = 0, len(content)
        else:
            self._base = content.tell()
            content.seek(0, os.SEEK_END)
            self.size = max(content.tell() - self._base, 0)

    def read(self, offset: int, count: int) -> bytes | memoryview:
        """Up to `count` bytes: fewer only at the end, or if the file has shrunk."""
        count = min(count, self.size - offset)
        if count <= 0 or offset < 0:
            return b""
        if isinstance(self._content, memoryview):
            return self._content[offset : offset + count]
        try:
            data = _read_at(self._content, self._base + offset, count)
            while len(data) < count and (
                more := _read_at(self._content, self._base + offset + len(data), count - len(data))
            ):
                data += more
        except OSError as error:
            raise BeatscaleError(f"{self.name}: cannot be read: {error}") from error
        return data

    def peek(self, offset: int, count: int) -> bytes:
        return bytes(self.read(offset, count))

    def peek_aside(self, offset: int, count: int) -> bytes:
        """Like `peek`, but safe while a decoder reads from the descriptor."""
        if (descriptor := self.descriptor()) is None:
            return self.peek(offset, count)
        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        try:
            return self.peek(offset, count)
        finally:
            os.lseek(descriptor, position, os.SEEK_SET)

    def descriptor(self) -> int | None:
        """The operating system's handle on exactly these bytes, if there is one."""
        plain = isinstance(self._content, io.FileIO) and self._base == 0
        return self._content.fileno() if plain else None  # type: ignore[union-attr]


class Window(io.RawIOBase):
    """Part of a source as a file of its own, with no name from which a decoder could guess.

    `patches` are bytes to be read in place of the source's, by their offset in the source.
    """

    def __init__(self, source: Source, start: int, patches: dict[int, bytes] | None = None) -> None:
        self._source, self._start, self._position = source, start, 0
        self._patches = patches or {}

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origin = (0, self._position, self._source.size - self._start)[whence]
        self._position = min(max(origin + offset, 0), _FARTHEST_OFFSET)
        return self._position

    def readinto(self, buffer: Any) -> int:
        offset = self._start + self._position
        data = self._source.read(offset, len(buffer))
        buffer[: len(data)] = data
        for place, patch in self._patches.items():
            first, last = max(place, offset), min(place + len(patch), offset + len(data))
            if first < last:
                buffer[first - offset : last - offset] = patch[first - place : last - place]
        self._position += len(data)
        return len(data)


def _spool(name: str, pipe: IO[bytes], stack: contextlib.ExitStack) -> IO[bytes]:
    """Tags and the clock need random access, so a pipe is first read to its end."""
    import tempfile

    spool = stack.enter_context(tempfile.SpooledTemporaryFile(_PIPE_BYTES_IN_MEMORY))  # noqa: SIM115
    while chunk := pipe.read(_PIPE_CHUNK):
        if spool.tell() + len(chunk) > limits.MAX_PIPE_BYTES:
            limit = limits.MAX_PIPE_BYTES / 2**30
            raise LimitError(f"{name}: longer than the limit of {limit:g} GiB for a pipe")
        spool.write(chunk)
    spool.seek(0)
    return spool


def _open(source: Any, stack: contextlib.ExitStack) -> Source:
    if isinstance(source, str | os.PathLike):
        name = printable(os.fsdecode(source))
        if os.path.isdir(source):  # noqa: PTH112 (importing pathlib would slow the start)
            raise FormatError(f"{name}: is a directory, not an audio file")
        file = stack.enter_context(io.FileIO(source))
    elif hasattr(source, "read"):
        label = getattr(source, "name", None)
        name = printable(os.fsdecode(label)) if isinstance(label, str | bytes) else "<stream>"
        if isinstance(source, io.TextIOBase):
            raise ValueError(f"{name}: the file must be opened in binary mode")
        file = source
    else:
        try:
            view = memoryview(source)
        except TypeError:
            kind = type(source).__name__
            raise ValueError(f"source must be a path, bytes or a binary file, not {kind}") from None
        if view.itemsize != 1:
            raise ValueError("source is an array of numbers: use detect_samples for decoded audio")
        return Source("<bytes>", view.cast("B") if view.contiguous else memoryview(bytes(view)))
    if hasattr(file, "seekable") and file.seekable():
        if file is source:
            stack.callback(file.seek, file.tell())
        return Source(name, file)
    return Source(name, _spool(name, file, stack))


@contextlib.contextmanager
def open_source(source: SourceLike) -> Iterator[Source]:
    """Open `source`. A caller's file is read from where it stands, and left open there."""
    with contextlib.ExitStack() as stack:
        yield _open(source, stack)
