"""The small text files of Linux's /proc and /sys. One that cannot be read counts as empty."""

import os

_CHUNK_BYTES = 1 << 14


def read_text(path: str) -> str:
    # Without a file object, which would double the system calls for these few bytes.
    try:
        file, parts = os.open(path, os.O_RDONLY), []
        try:
            while part := os.read(file, _CHUNK_BYTES):
                parts.append(part)
        finally:
            os.close(file)
        return os.fsdecode(b"".join(parts))
    except OSError:
        return ""


def read_words(path: str) -> list[str]:
    return read_text(path).split()


def read_numbers(*paths: str) -> list[int]:
    """Leaves out other words, and negative numbers."""
    return [int(word) for path in paths for word in read_words(path) if word.isdecimal()]
