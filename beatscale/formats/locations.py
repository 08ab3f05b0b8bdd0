"""An audio file's absolute path, for the collections of DJ programs."""

from __future__ import annotations

import ntpath
import os
import posixpath
import re
import sys
import unicodedata
from pathlib import PurePath, PurePosixPath, PureWindowsPath

_ON_WINDOWS = re.compile(r"[A-Za-z]:[\\/]|\\\\")  # a path from a drive's root, or on a share
_LONG_PATH_PREFIX = re.compile(r"^\\\\[?.]\\(UNC\\)?", re.I)  # as in \\?\C:\ and \\?\UNC\server
_ON_MAC = re.compile(r"/(Users|Volumes)/", re.I)


def absolute(path: str | None, format: str) -> PurePath:
    """A scan made on Windows keeps its paths wherever it is exported. Links are not resolved."""
    if path is None:
        raise ValueError(f"the format {format} needs the audio file's path: give {{path: result}}")
    if not _ON_WINDOWS.match(path):
        path = os.path.abspath(path)  # noqa: PTH100
    if _ON_WINDOWS.match(path):
        plain = _LONG_PATH_PREFIX.sub(lambda found: "\\\\" if found[1] else "", path)
        return PureWindowsPath(ntpath.normpath(plain))
    return PurePosixPath("/", path.lstrip("/"))


def comparable(path: str, ignore_case: bool = False) -> str:
    """The same text for all spellings of a path.

    macOS may store an accent apart from its letter, and it ignores case, as Windows does.
    """
    if re.match(r"/?[A-Za-z]:[\\/]|/?[\\/]{2}", path):  # on a drive or a share
        path, ignore_case = "/" + path.replace("\\", "/").lstrip("/"), True
    path = unicodedata.normalize("NFC", posixpath.normpath(path))
    ignore_case = ignore_case or sys.platform == "darwin" or bool(_ON_MAC.match(path))
    return path.lower() if ignore_case else path
