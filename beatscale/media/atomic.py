"""Replace a file so that a kill or a full disk leaves the old one or the new one."""

from __future__ import annotations

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

PREFIX = ".beatscale-"  # of the temporary files


def _inherit(old: Path, new: Path) -> None:
    """The owner, as far as we may set it, the permissions and the extended attributes."""
    status = old.stat()
    for owner in (status.st_uid, -1) if hasattr(os, "chown") else ():
        with contextlib.suppress(OSError):
            os.chown(new, owner, status.st_gid)
            break
    shutil.copystat(old, new)
    os.utime(new)  # so that scanners and backups see the change


@contextlib.contextmanager
def replacing(path: str | os.PathLike[Any]) -> Iterator[IO[bytes]]:
    """A file to write, which takes the place of `path`, or of its link's target, at the end."""
    given = Path(path)
    if given.exists() and not given.is_file():  # a device or a pipe cannot be replaced
        with given.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f"{PREFIX}{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        mode = 0o600 if target.exists() else 0o666
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            _inherit(target, temporary)
        temporary.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, temporary, str(temporary)):
            error.filename = os.fspath(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
