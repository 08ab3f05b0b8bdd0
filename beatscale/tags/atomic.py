"""Replace a file so that a kill or a full disk leaves the old one or the new one."""

from __future__ import annotations

import contextlib
import errno
import os
import secrets
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from .attributes import inherit

PREFIX = ".beatscale-"  # of the temporary files


def check_replaceable(path: str | os.PathLike[Any], exact: bool) -> None:
    """Raise what can be foreseen of the errors of `replacing` an existing file."""
    name, status = os.fspath(path), Path(path).stat()
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), name)
    if exact and not stat.S_ISREG(status.st_mode):
        raise OSError(errno.EINVAL, "is not a regular file", name)
    if exact and status.st_nlink > 1:
        cause = f"is one of {status.st_nlink} hard links, and replacing it would separate them"
        raise OSError(errno.EMLINK, cause, name)


@contextlib.contextmanager
def replacing(
    path: str | os.PathLike[Any], exact: bool = False, last_check: Callable[[], None] | None = None
) -> Iterator[IO[bytes]]:
    """A file to write, which takes the place of `path`, or of its link's target, at the end.

    It gets the old file's owner, permissions and attributes as far as we may set them. With
    `exact`, it is an OSError if any of them, or a hard link, would be lost.

    `last_check` may raise to keep the old file. It is called just before the rename, since the
    wait for the disk can last seconds, in which another program may change the old file.
    """
    given = Path(path)
    if given.exists():
        check_replaceable(path, exact)
    if given.exists() and not given.is_file():  # a device or a pipe cannot be replaced
        with given.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f"{PREFIX}{secrets.token_hex(6)}.part")
    try:
        mode = 0o600 if target.exists() else 0o666
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        lost = inherit(target, temporary) if target.exists() else []
        if lost and exact:
            raise PermissionError(errno.EPERM, f"replacing it would lose its {', '.join(lost)}")
        if last_check:
            last_check()
        temporary.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, temporary, str(temporary)):
            error.filename = os.fspath(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
