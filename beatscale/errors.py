"""The library's errors. Each message starts with the file's name and gives the cause."""

import os


class BeatscaleError(Exception):
    """Base of all errors about a source's content."""


class FormatError(BeatscaleError):
    """The source holds no audio, or none that the chosen detector reads."""


class LimitError(BeatscaleError):
    """The source is past one of the stated limits."""


def describe(error: BaseException, name: str | None = None) -> str:
    """One line that names the file and the cause. `name` is for errors that lack it."""
    if isinstance(error, BeatscaleError):
        return str(error)
    if isinstance(error, OSError):
        if isinstance(error.filename, str | bytes | os.PathLike):
            name = os.fsdecode(error.filename)
        cause = error.strerror or str(error)
    else:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    return printable(f"{name}: {cause}" if name else cause)


def printable(name: str) -> str:
    """`name` with control characters and undecodable bytes escaped, so any terminal can show it."""
    if name.isprintable():
        return name
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)
