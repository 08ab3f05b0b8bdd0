"""Store a result in a file's tags, and read it back."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import FormatError, printable
from ..media.atomic import check_replaceable
from ..media.source import Source, SourceLike, open_source
from ..result import Result
from .container import TagError, Tags
from .mp3 import Mp3Tags
from .payload import Payload, decode, encode
from .rewrite import file_state, rewrite


class Change(NamedTuple):
    """What storing a result does to a file."""

    needed: bool
    old_bpm: str | None
    new_bpm: str | None


def _open_tags(source: Source) -> Tags:
    """The one place that chooses a file format."""
    return Mp3Tags(source)


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except TagError as error:
        raise FormatError(f"{name}: {error}") from None


def _earlier_payload(tags: Tags) -> Payload | None:
    """None also for one that cannot be read, since that is simply written over."""
    with contextlib.suppress(ValueError):
        return decode(tags.payload() or b"")
    return None


def _is_stale(payload: Payload, tags: Tags) -> bool:
    try:
        return payload.audio is not None and payload.audio != tags.audio_stamp()
    except FormatError:  # the audio is gone, or is now of another format
        return True


def _choose_bpm(tags: Tags, result: Result, force: bool) -> tuple[str | None, bool]:
    """The text that the BPM field is to have, and whether that is our own."""
    present, earlier = tags.bpm(), _earlier_payload(tags)
    found = str(round(result.tempo)) if result.tempo and round(result.tempo) else None
    is_ours = earlier is not None and present is not None and earlier.own_bpm == present
    if earlier is not None and is_ours and _is_stale(earlier, tags):
        return found, True  # we wrote it for other audio, and nobody has corrected it since
    if found not in (None, present) and (force or present is None):
        return found, True
    return present, is_ours


def _holds_in_order(parts: list[bytes], wanted: list[bytes]) -> bool:
    remaining = iter(parts)
    return all(part in remaining for part in wanted)


def store(path: str | os.PathLike[Any], result: Result, force: bool, dry_run: bool) -> Change:
    """`write_tag`, with what the command needs besides."""
    state = file_state(path)
    with _naming(printable(os.fsdecode(path))):
        with open_source(path) as source:
            tags = _open_tags(source)
            audio, old_bpm = tags.audio_stamp(), tags.bpm()
            bpm, is_ours = _choose_bpm(tags, result, force)
            payload = encode(Payload(result, audio, bpm if is_ours else None))
            pieces = tags.edited(payload, bpm)
            foreign = tags.foreign(with_bpm=bpm == old_bpm)

        def is_sound(new: Source) -> bool:
            written = _open_tags(new)
            has_ours = written.payload() == payload and (bpm is None or written.bpm() == bpm)
            has_theirs = _holds_in_order(written.foreign(with_bpm=True), foreign)
            return has_ours and has_theirs and written.audio_stamp() == audio

        if pieces and dry_run:
            check_replaceable(os.fsdecode(path), exact=True)
        elif pieces:
            rewrite(path, state, pieces, is_sound)
    return Change(bool(pieces), old_bpm, bpm)


def has_stale_tag(path: str) -> bool:
    """Whether the file holds a result for other audio than it has now."""
    with open_source(path) as source, contextlib.suppress(TagError):
        tags = _open_tags(source)
        earlier = _earlier_payload(tags)
        return earlier is not None and _is_stale(earlier, tags)
    return False


def write_tag(path: str | os.PathLike[Any], result: Result, *, force: bool = False) -> bool:
    """Store a result in an MP3's ID3 tag, and return whether that changed the file.

    The rounded tempo goes into TBPM, unless that has a value and `force` is false. A value that
    this function wrote for audio which has changed since does not count. The audio, the other
    frames and tags, the ID3 version, the owner, the permissions and the extended attributes stay as
    they are. The file is replaced in one step, and not at all after an error.

    Raises:
        FormatError: the file is not MPEG audio, or its tag is too damaged to rewrite safely.
        OSError: it cannot be read, or replaced without losing its owner, attributes or hard links.

    Example:
        >>> import shutil, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     copy = shutil.copy("examples/groove.mp3", folder)
        ...     beatscale.write_tag(copy, beatscale.detect(copy)), beatscale.read_tag(copy).meter
        (True, 4)
    """
    if not isinstance(path, str | os.PathLike) or not isinstance(result, Result):
        raise ValueError("write_tag takes a path and a Result")
    return store(path, result, force, dry_run=False).needed


def read_tag(source: SourceLike) -> Result | None:
    """The result that `write_tag` stored, with no analysis.

    None if there is none, or if the audio has been cut or replaced since.

    Raises:
        FormatError: the tag is damaged.

    Example:
        >>> beatscale.read_tag("examples/groove.mp3") is None
        True
    """
    with open_source(source) as opened, _naming(opened.name):
        tags = _open_tags(opened)
        if (data := tags.payload()) is None:
            return None
        try:
            payload = decode(data)
        except ValueError as error:
            raise TagError(f"the beats in its tag cannot be read: {error}") from None
        return None if _is_stale(payload, tags) else payload.result
