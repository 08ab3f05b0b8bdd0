"""What is kept between runs is named by a digest of all that it was made from.

So a changed recording, archive, setting or piece of code gives a new name, and is made anew.
"""

from __future__ import annotations

import ast
import functools
import hashlib
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
_SOURCE_SUFFIXES = (".py", ".pyx", ".c", ".h")


@functools.cache
def _file_digest(path: Path, _size: int, _modified: int) -> bytes:
    data = path.read_bytes()
    if path.suffix == ".py":  # comments and layout change no result
        data = ast.dump(ast.parse(data)).encode()
    return hashlib.sha256(data).digest()


def digest(*inputs: object) -> str:
    """Of files by their content, and of anything else by its `repr`."""
    whole = hashlib.sha256()
    for one in inputs:
        if isinstance(one, Path):
            status = one.stat()
            whole.update(_file_digest(one, status.st_size, status.st_mtime_ns))
        else:
            whole.update(hashlib.sha256(repr(one).encode()).digest())
    return whole.hexdigest()[:16]


@functools.cache
def code(*patterns: str) -> str:
    """The digest of the project's source files that match."""
    paths = [path for pattern in patterns for path in sorted(ROOT.glob(pattern))]
    return digest(*(path for path in paths if path.suffix in _SOURCE_SUFFIXES))


def kept(work: Path, name: str, inputs: str, make: Callable[[], T]) -> T:
    """What `make` gives, or gave for the same digest of its inputs."""
    path = work / "cache" / f"{name}-{inputs}.pickle"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_bytes(pickle.dumps(make()))
        partial.replace(path)
    value: T = pickle.loads(path.read_bytes())
    return value
