"""What is kept between runs is named by a digest of all that it was made from.

So a changed recording, archive, setting or piece of code gives a new name, and is made anew. The
code that counts is found by following imports and includes, from Python through Cython into C.
Comments and docstrings change no result, and do not count.
"""

from __future__ import annotations

import ast
import functools
import hashlib
import os
import pickle
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
_C, _CYTHON = (".c", ".h"), (".pyx", ".pxd", ".pxi")
# Strings are matched too, so that a comment's sign within one is left alone.
_STRING = r"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')"""
_C_COMMENT = re.compile(rf"/\*.*?\*/|//[^\n]*|{_STRING}", re.S)
_CYTHON_COMMENT = re.compile(rf'""".*?"""|#[^\n]*|{_STRING}', re.S)


class _WithoutDocstrings(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        return None if isinstance(node.value, ast.Constant) else node


def _meaning(path: Path) -> bytes:
    """A file's content, less the comments and docstrings of source code."""
    data = path.read_bytes()
    if path.suffix == ".py":
        return ast.dump(_WithoutDocstrings().visit(ast.parse(data))).encode()
    if path.suffix not in (*_C, *_CYTHON):
        return data
    comment = _C_COMMENT if path.suffix in _C else _CYTHON_COMMENT
    lines = comment.sub(lambda match: match[1] or " ", data.decode()).splitlines()
    return "\n".join(line.rstrip() for line in lines if line.strip()).encode()


@functools.cache
def _file_digest(path: Path, _size: int, _modified: int) -> bytes:
    return hashlib.sha256(_meaning(path)).digest()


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


def _module_files(stem: Path) -> list[Path]:
    candidates = [stem / "__init__.py", *(stem.with_suffix(s) for s in (".py", ".pyx", ".pxd"))]
    return [path for path in candidates if path.is_file()]


def _imported(path: Path, root: Path, module: str, names: list[str]) -> Iterator[Path]:
    """The files behind `from module import names`. `module` may start with dots."""
    level = len(module) - len(module.lstrip("."))
    stem = (path.parents[level - 1] if level else root).joinpath(*module[level:].split("."))
    for name in names:
        yield from _module_files(stem / name) or _module_files(stem)


def _used_by(path: Path, root: Path) -> Iterator[Path]:
    """The project's files that this one imports, includes or is linked with."""
    text, csrc = path.read_text("utf-8"), root / "csrc"
    if path.suffix == ".py":
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    yield from _module_files(root.joinpath(*alias.name.split(".")))
            elif isinstance(node, ast.ImportFrom):
                module = "." * node.level + (node.module or "")
                yield from _imported(path, root, module, [alias.name for alias in node.names])
        return
    for name in re.findall(r'"([\w/]+\.(?:h|pxi))"', text):
        yield from (folder / name for folder in (path.parent, csrc) if (folder / name).is_file())
    for module, name in re.findall(r"^from ([\w.]+) c?import (\w+|\*)", text, re.M):
        yield from _imported(path, root, module, [name])
    for pattern in " ".join(re.findall(r"^# csrc: (.*)", text, re.M)).split():
        yield from csrc.glob(pattern)


def sources(*modules: str, root: Path = ROOT) -> list[Path]:
    """The source files of these modules, and of all that they use."""
    waiting = [path for name in modules for path in _module_files(root.joinpath(*name.split(".")))]
    if len(waiting) < len(modules):
        raise ValueError(f"one of {modules} is no module of the project")
    found = set(waiting)
    while waiting:
        new = set(_used_by(waiting.pop(), root)) - found
        found |= new
        waiting += new
    return sorted(found)


@functools.cache
def code(*modules: str) -> str:
    """The digest of all the project's code that these modules can run."""
    return digest(*sources(*modules))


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
