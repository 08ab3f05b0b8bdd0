"""Store a result in a file's tags, and read it back."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import FormatError, LimitError, printable
from ..media.source import Source, SourceLike, open_source
from ..probe.auto import without_machine_state
from ..result import Result
from . import serato
from .atomic import check_replaceable
from .choice import find_container, open_tags
from .container import Changes, Key, OtherFormat, TagError, Tags, is_bpm
from .payload import Payload, decode, encode
from .rewrite import digests, file_state, rewrite
from .writers import check_no_writer


class Request(NamedTuple):
    force: bool = False
    serato: bool = False
    dry_run: bool = False
    options: dict[str, Any] | None = None  # to be recorded as having shaped the result


class Change(NamedTuple):
    """What storing a result does to a file."""

    needed: bool
    bpm_name: str
    old_bpm: str | None
    new_bpm: str | None
    writes_grid: bool  # Serato's
    keeps_other_grid: bool
    holds_grid: bool


class Untaggable(FormatError):
    """Audio in a format that we do not write to."""


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except TagError as error:
        kind = Untaggable if isinstance(error, OtherFormat) else FormatError
        raise kind(f"{name}: {error}") from None


def _value(tags: Tags, key: Key) -> bytes | None:
    """An empty BPM or grid counts as none."""
    counts = {Key.BPM: is_bpm, Key.GRID: serato.has_markers}.get(key)
    return next((value for value in tags.values(key) if not counts or counts(value)), None)


def _earlier_payload(tags: Tags) -> Payload | None:
    """None also for one that cannot be read, since that is simply written over."""
    with contextlib.suppress(ValueError):
        return decode(_value(tags, Key.RESULT) or b"")
    return None


def _describes(stamps: str, tags: Tags) -> bool:
    return any(stamp in stamps.split() for stamp in tags.audio_stamps())


def _is_stale(payload: Payload, tags: Tags) -> bool:
    try:
        return payload.audio is not None and not _describes(payload.audio, tags)
    except (FormatError, TagError):  # the audio is gone, or is now of another format
        return True


def _bpm_text(tags: Tags, result: Result) -> str | None:
    return f"{result.tempo:.{tags.bpm_decimals}f}" if result.tempo and round(result.tempo) else None


def _choose_bpm(
    tags: Tags, present: str | None, result: Result, replace: bool, outdated: bool
) -> str | None:
    """The text that the BPM field is to have."""
    found = _bpm_text(tags, result)
    return found if outdated or (found and (replace or present is None)) else present


def _overrules_our_bpm(tags: Tags, earlier: Payload | None) -> bool:
    """Whether a person has changed the first of two BPM fields, while the second is still ours."""
    if not tags.repeats_bpm or earlier is None:
        return False
    # Earlier releases forgot `own_bpm` once the first field was changed.
    ours = earlier.own_bpm or _bpm_text(tags, earlier.result)
    texts = [text.decode(errors="replace") for text in tags.values(Key.BPM) if is_bpm(text)]
    return texts[1:] == [ours] and texts[0].isdecimal()


def _plan(tags: Tags, path: str, result: Result, request: Request) -> tuple[Changes, Change]:
    earlier, changes = _earlier_payload(tags), dict[Key, bytes | None]()
    current = earlier if earlier and earlier.audio and not _is_stale(earlier, tags) else None
    audio = current.audio if current else " ".join(tags.audio_stamps())

    old_bpm = text.decode(errors="replace") if (text := _value(tags, Key.BPM)) else None
    is_ours = earlier is not None and old_bpm is not None and earlier.own_bpm == old_bpm
    # We wrote it for other audio, and nobody has corrected it since.
    outdated = is_ours and earlier is not None and earlier.audio is not None and not current
    bpm = _choose_bpm(tags, old_bpm, result, request.force, outdated)
    if bpm != old_bpm:
        changes[Key.BPM], is_ours = bpm.encode() if bpm else None, True
    elif _overrules_our_bpm(tags, earlier):
        changes[Key.BPM] = text  # writing the person's value again removes our field

    grid = serato.beat_grid(result, path) if request.serato and tags.holds_grid else None
    old_grid = _value(tags, Key.GRID) if grid else None
    keeps_other_grid = old_grid not in (None, grid) and not request.force
    if grid != old_grid and not keeps_other_grid:
        changes[Key.GRID] = grid

    known = current.options if current and current.result == result else {}
    payload = Payload(result, audio, bpm if is_ours else None, known | (request.options or {}))
    if payload != earlier:
        changes[Key.RESULT] = encode(payload)
    grid_state = Key.GRID in changes, keeps_other_grid, tags.holds_grid
    return changes, Change(bool(changes), tags.bpm_name, old_bpm, bpm, *grid_state)


def store(
    path: str | os.PathLike[Any],
    result: Result,
    request: Request,
    state: tuple[int, ...] | None = None,
) -> Change:
    """`write_tag`, with what the command needs besides. `state` is from before the analysis."""
    state, result = state or file_state(path), without_machine_state(result)
    with _naming(printable(os.fsdecode(path))):
        with open_source(path) as source:
            tags = open_tags(source)
            changes, change = _plan(tags, os.fsdecode(path), result, request)
            if not (edits := tags.edits(changes)):
                return change
            if request.dry_run:
                check_replaceable(os.fsdecode(path), exact=True)
                check_no_writer(path)
                return change._replace(needed=True)
            audio, foreign = next(tags.audio_stamps()), list(digests(source, tags.foreign(changes)))

        def is_sound(new: Source) -> bool:
            with contextlib.suppress(TagError):
                written = open_tags(new)
                has_ours = all(_value(written, k) == value for k, value in changes.items() if value)
                remaining = digests(new, written.foreign(changes))
                has_theirs = all(part in remaining for part in foreign)  # and in the same order
                return has_ours and has_theirs and next(written.audio_stamps()) == audio
            return False

        rewrite(path, state, edits, is_sound)
    return change._replace(needed=True)


def current_payload(path: str) -> Payload | None:
    """What is stored, if that is known to describe this audio. Raises if nothing can be stored."""
    with open_source(path) as source, _naming(source.name):
        tags = open_tags(source)
        if (earlier := _earlier_payload(tags)) and earlier.audio:
            return earlier if _describes(earlier.audio, tags) else None
        next(tags.audio_stamps())
        return None


def has_stale_tag(path: str) -> bool:
    """Whether the file holds a result for other audio than it has now."""
    with open_source(path) as source, contextlib.suppress(TagError):
        tags = open_tags(source)
        earlier = _earlier_payload(tags)
        return earlier is not None and _is_stale(earlier, tags)
    return False


def write_tag(
    path: str | os.PathLike[Any], result: Result, *, force: bool = False, serato: bool = False
) -> bool:
    """Store a result in a file's tags, and return whether that changed the file.

    It takes MP3, FLAC, M4A, Ogg Vorbis, Opus, AIFF and WAV. The audio, all other metadata, the
    owner, the permissions and the extended attributes stay as they are. The file is replaced in one
    step, and not at all after an error.

    Args:
        force: replace a BPM that is there, and with `serato` a BeatGrid. Without it they stay,
            but for a BPM that this function wrote for audio which has changed since.
        serato: also write Serato's BeatGrid, which Mixxx reads too. Ogg files get none.

    Raises:
        FormatError: the file is of another format, or too damaged to rewrite safely; or another
            process has it open for writing, or changes it meanwhile.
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
    return store(path, result, Request(force, serato)).needed


def read_tag(source: SourceLike) -> Result | None:
    """The result that `write_tag` stored, with no analysis.

    None if there is none, or if the audio has been cut or replaced since.

    Raises:
        FormatError: the stored result, or an MP3's ID3v2 tag, is damaged.

    Example:
        >>> beatscale.read_tag("examples/groove.mp3") is None
        True
    """
    with open_source(source) as opened, _naming(opened.name):
        try:
            tags = open_tags(opened)
        except (TagError, LimitError):
            if find_container(opened):  # we never write to one that we cannot take apart
                return None
            raise
        if (data := _value(tags, Key.RESULT)) is None:
            return None
        try:
            payload = decode(data)
        except ValueError as error:
            raise TagError(f"the beats in its tag cannot be read: {error}") from None
        return None if _is_stale(payload, tags) else payload.result
