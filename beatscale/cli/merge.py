"""Write tracks to a Rekordbox or Traktor collection that is already there."""

from __future__ import annotations

import collections
from collections.abc import Iterable
from pathlib import Path

from ..core import limits
from ..errors import BeatscaleError, LimitError, printable
from ..formats.exports import Format
from ..formats.library import Library, Outcome, Track
from ..tags.atomic import check_replaceable, replacing
from .common import complain
from .outputs import keep_copy

_REMARKS = {
    Outcome.KEPT: "its grid in the collection stays (--force replaces it)",
    Outcome.LOCKED: "its grid in the collection stays, as the track is locked",
}


def _state(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _read(path: Path, name: str) -> bytes:
    if path.stat().st_size > limits.MAX_COLLECTION_BYTES:
        limit = limits.MAX_COLLECTION_BYTES >> 20
        raise LimitError(f"{name}: larger than the limit of {limit} MiB for a collection")
    return path.read_bytes()


def _report(name: str, outcomes: list[tuple[Track, Outcome]], copy: str | None) -> None:
    for track, outcome in outcomes:
        if outcome is Outcome.KEPT and not track.result.segments:
            complain(f"{printable(track.path or '')}: no beat was found, so its grid stays")
        elif outcome in _REMARKS:
            complain(f"{printable(track.path or '')}: {_REMARKS[outcome]}")
    counts = collections.Counter(outcome for _, outcome in outcomes)
    summary = ", ".join(f"{counts[kind]} {kind.value}" for kind in Outcome if counts[kind])
    ending = f"the old file is now {printable(copy)}" if copy else "nothing was changed"
    complain(f"{name}: {summary}; {ending}")


def merge_into(
    output: str, tracks: Iterable[Track], chosen: Format, kind: type[Library], force: bool
) -> bool:
    """False if there were no tracks. Any other kind of file is refused before the analysis."""
    path, name = Path(output), printable(output)
    check_replaceable(path, exact=False)
    state, old = _state(path), _read(path, name)
    library = kind(old, name)
    if not (tracks := list(tracks)):
        return False
    if _state(path) != state:  # the analysis may have taken hours
        state, old = _state(path), _read(path, name)
        library = kind(old, name)

    def check_unchanged() -> None:
        if _state(path) != state:
            raise BeatscaleError(f"{name}: another program changed it meanwhile; run this again")

    if library.is_our_export():
        with replacing(path, last_check=check_unchanged) as out:
            out.writelines(chosen.write((track[:2] for track in tracks), complain))
        return True
    on_clock = (
        track._replace(result=chosen.on_clock(track.path, track.result, complain))
        for track in tracks
    )
    outcomes, copy = library.merge(on_clock, force), None
    if (new := library.document.to_bytes()) != old:
        copy = keep_copy(output)
        with replacing(path, last_check=check_unchanged) as out:
            out.write(new)
    _report(name, outcomes, copy)
    return True
