"""Give a new file what an old one has besides its content: owner, mode, ACL and attributes."""

from __future__ import annotations

import contextlib
import ctypes
import errno
import os
import stat
import sys
from pathlib import Path
from typing import Any

_POSIX_ACL = "system.posix_acl_access"  # Linux keeps the ACL as an extended attribute
_ACL_TYPE_EXTENDED = 0x100  # macOS's only kind of ACL
# The system sets these for each file by itself: checksums of the content, and apps' permissions.
_NOT_INHERITED = {"security.ima", "security.evm", "com.apple.provenance", "com.apple.macl"}


def _libc() -> Any:
    return ctypes.CDLL(None, use_errno=True)


class _LibcAttributes:
    """The functions that `os` has only on Linux, through macOS's C library.

    The zeros that end each call are its position and options.
    """

    @staticmethod
    def _call(name: str, path: Path, *arguments: object) -> int:
        function = getattr(_libc(), name)
        function.restype = ctypes.c_int if name == "setxattr" else ctypes.c_ssize_t
        if (outcome := int(function(os.fsencode(path), *arguments))) < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return outcome

    def _fetch(self, name: str, path: Path, *key: bytes) -> bytes:
        size = self._call(name, path, *key, None, ctypes.c_size_t(0), 0, 0)
        buffer = ctypes.create_string_buffer(size)
        size = self._call(name, path, *key, buffer, ctypes.c_size_t(size), 0, 0) if size else 0
        return buffer.raw[:size]

    def listxattr(self, path: Path) -> list[str]:
        return [os.fsdecode(name) for name in self._fetch("listxattr", path).split(b"\0") if name]

    def getxattr(self, path: Path, name: str) -> bytes:
        return self._fetch("getxattr", path, os.fsencode(name))

    def setxattr(self, path: Path, name: str, value: bytes) -> None:
        self._call("setxattr", path, os.fsencode(name), value, ctypes.c_size_t(len(value)), 0, 0)


def _attribute_calls() -> Any:
    """None on systems whose extended attributes we cannot reach."""
    if hasattr(os, "listxattr"):
        return os
    return _LibcAttributes() if os.name == "posix" and hasattr(_libc(), "listxattr") else None


def _attribute_names(calls: Any, path: Path) -> set[str]:
    try:
        return set(calls.listxattr(path)) - _NOT_INHERITED if calls else set()
    except OSError as error:
        if error.errno in (errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS):  # FAT, for one
            return set()
        raise


def _inherit_attribute(calls: Any, old: Path, new: Path, name: str) -> bool:
    try:
        value = calls.getxattr(old, name)
        with contextlib.suppress(OSError):  # a label that we may not set can be right already
            calls.setxattr(new, name, value)
        return bool(calls.getxattr(new, name) == value)
    except OSError:
        return False


def _inherit_attributes(old: Path, new: Path) -> list[str]:
    calls = _attribute_calls()
    try:
        names = _attribute_names(calls, old)
        if _POSIX_ACL in _attribute_names(calls, new) - names:  # it came from the folder's default
            calls.removexattr(new, _POSIX_ACL)
    except OSError:
        return ["extended attributes"]
    lost = (name for name in sorted(names) if not _inherit_attribute(calls, old, new, name))
    return ["ACL" if name == _POSIX_ACL else f"extended attribute {name}" for name in lost]


def _inherit_macos_acl(old: Path, new: Path) -> bool:
    libc = _libc()
    libc.acl_get_file.restype = libc.acl_init.restype = ctypes.c_void_p
    wanted, present = (libc.acl_get_file(os.fsencode(p), _ACL_TYPE_EXTENDED) for p in (old, new))
    if not wanted and not present:
        return True
    wanted = wanted or libc.acl_init(0)  # an empty one removes what came from the folder
    failed = libc.acl_set_file(os.fsencode(new), _ACL_TYPE_EXTENDED, ctypes.c_void_p(wanted))
    for acl in filter(None, (wanted, present)):
        libc.acl_free(ctypes.c_void_p(acl))
    return not failed


def inherit(old: Path, new: Path) -> list[str]:
    """Returns the names of what could not be carried over.

    The modification time stays the new file's, so that scanners and backups see the change.
    """
    wanted = old.stat()
    if hasattr(os, "chown"):
        for owner in ((-1, wanted.st_gid), (wanted.st_uid, -1)):  # we may be allowed only one
            with contextlib.suppress(OSError):
                os.chown(new, *owner)
    lost = _inherit_attributes(old, new)
    # Some file systems refuse these calls and give every file the same, so the outcome decides.
    with contextlib.suppress(OSError):
        new.chmod(stat.S_IMODE(wanted.st_mode))
    if hasattr(os, "chflags"):  # such as macOS's "hidden"
        with contextlib.suppress(OSError):
            os.chflags(new, getattr(wanted, "st_flags", 0) & (stat.UF_HIDDEN | stat.UF_NODUMP))
    if sys.platform == "darwin" and not _inherit_macos_acl(old, new):
        lost.append("ACL")
    given = new.stat()
    fields = {"owner": stat.ST_UID, "group": stat.ST_GID, "permissions": stat.ST_MODE}
    return [name for name, index in fields.items() if given[index] != wanted[index]] + lost
