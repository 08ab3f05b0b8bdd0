"""The library's errors. Each message starts with the file's name and gives the cause."""


class BeatscaleError(Exception):
    """Base of all errors about a source's content."""


class FormatError(BeatscaleError):
    """The source holds no audio, or none that the chosen detector reads."""


class LimitError(BeatscaleError):
    """The source is past one of the stated limits."""
