"""A file that cannot seek, read without waiting for more than is needed."""

from __future__ import annotations

import io

from ..media.tag_spans import TAG_HEAD_BYTES, declared_size

CHUNK_BYTES = 1 << 14
SEARCH_BYTES = 64 << 20  # a stream with no audio in this many bytes has none


class Pipe:
    """`file` is unbuffered, so that a read gives what has come."""

    def __init__(self, file: io.RawIOBase, name: str) -> None:
        self.file, self.name = file, name
        self.ended = False
        self._held = bytearray()  # read from the file, and not yet taken

    def _more(self, size: int) -> bytes:
        data = b"" if self.ended else self.file.read(size)
        if data is None:  # whoever made the pipe has set it not to wait
            import select

            select.select([self.file], [], [])
            return self._more(size)
        self.ended = not data
        return data

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        """Up to `size` bytes, and none only at the end."""
        if not self._held:
            return self._more(size)
        data = bytes(self._held[:size])
        del self._held[:size]
        return data

    def unread(self, data: bytes | bytearray) -> None:
        self._held[:0] = data

    def peek(self, count: int, offset: int = 0) -> bytes:
        """Fewer only at the end."""
        while len(self._held) < offset + count and not self.ended:
            self._held += self._more(CHUNK_BYTES)
        return bytes(self._held[offset : offset + count])

    def skip(self, count: int) -> None:
        while count > 0 and (data := self.read(min(count, CHUNK_BYTES))):
            count -= len(data)

    def skip_id3(self) -> None:
        while self.peek(3) == b"ID3":
            self.skip(max(declared_size(self.peek(TAG_HEAD_BYTES)), 1))
