"""A source's bytes as a file for PyAV, which raises no error whatever FFmpeg asks of it.

A damaged index sends FFmpeg to offsets that the system refuses. If `seek` raised an error then,
PyAV would print it, or raise it from some later call.
"""

from __future__ import annotations

import ctypes
import functools
import io
import os
import sys

from ..source import Source, Window


class _Descriptor:
    """Its methods run no Python, in which a Ctrl-C would be raised and then lost by PyAV."""

    def __init__(self, descriptor: int) -> None:
        file = io.FileIO(descriptor, closefd=False)
        file.seek(0)
        # The C library's lseek returns -1 for a bad offset, which is what FFmpeg expects.
        signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int, ctypes.c_int64, ctypes.c_int)
        self.seek = functools.partial(signature(("lseek", _c_library())), descriptor)
        self.read, self.tell = file.read, file.tell


@functools.cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def file_for_pyav(source: Source, start: int, patches: dict[int, bytes]) -> _Descriptor | Window:
    has_64_bit_lseek = os.name == "posix" and sys.maxsize > 1 << 32
    if start or patches or not has_64_bit_lseek or (descriptor := source.descriptor()) is None:
        return Window(source, start, patches)
    return _Descriptor(descriptor)
