"""A file that cannot seek, read without waiting for more than is needed."""

from __future__ import annotations

import io

from ..media.containers.id3 import HEADER_BYTES, PassingTag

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

    def peek(self, offset: int, count: int) -> bytes:
        """Fewer only at the end, and none from further ahead than audio is searched for."""
        if offset > SEARCH_BYTES:
            return b""
        while len(self._held) < offset + count and not self.ended:
            self._held += self._more(CHUNK_BYTES)
        return bytes(self._held[offset : offset + count])

    def skip(self, count: int) -> None:
        while count > 0 and (data := self.read(min(count, CHUNK_BYTES))):
            count -= len(data)

    def skip_to(self, signature: bytes) -> bool:
        """False if the stream ends first."""
        while (found := self._held.find(signature)) < 0 and not self.ended:
            del self._held[: -len(signature)]
            self._held += self._more(CHUNK_BYTES)
        del self._held[: max(found, 0)]
        return found >= 0

    def skip_id3(self) -> None:
        while self.peek(0, 3) == b"ID3" and len(head := self.peek(0, HEADER_BYTES)) == HEADER_BYTES:
            tag = PassingTag(head)
            while (rest := tag.add(data := self.read(), final=not data)) is None:
                pass
            self.unread(rest)
