"""What `beatscale tag` does with one file, on any of its threads, and what it says of it."""

from __future__ import annotations

import contextlib
import enum
import os
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

from ..api import detect
from ..errors import printable
from ..result import Result
from ..tags.payload import Payload
from ..tags.rewrite import file_state
from ..tags.store import Change, Request, Untaggable, current_payload, has_stale_tag, store
from ..tags.writers import check_no_writer

# These choose the means. The other options of `detect` say what the result is to be.
_MEANS = ("detector", "time_budget", "memory_budget")


class Status(enum.Enum):
    TAGGED = "tagged"
    UP_TO_DATE = "up to date"
    SKIPPED = "skipped"
    OTHER_FORMAT = "in formats that cannot be tagged"
    FAILED = "failed"


class Report(NamedTuple):
    status: Status
    text: str = ""  # nothing is said of a file that is passed over


def _skipped(path: str, reason: str) -> Report:
    stale = "; its tag still holds the beats of other audio"
    return Report(Status.SKIPPED, f"skipped: {reason}{stale if has_stale_tag(path) else ''}")


def _report(result: Result, change: Change, request: Request) -> Report:
    verb = "would write" if request.dry_run else "wrote"
    text = f"{verb} {len(result.beats)} beats at {result.tempo:.2f} BPM"
    if not change.needed:
        text = "up to date"
    elif change.new_bpm == change.old_bpm:
        text += f"; {change.bpm_name} stays {printable(change.old_bpm or '')}"
    else:
        text += f", and {change.bpm_name} {change.new_bpm}"
    if change.writes_grid:
        text += f"; {verb} a Serato grid"
    elif change.keeps_other_grid:
        text += "; its Serato grid stays (--force replaces it)"
    elif request.serato and not change.holds_grid:
        text += "; Ogg holds no Serato grid"
    return Report(Status.TAGGED if change.needed else Status.UP_TO_DATE, text)


class Tagger:
    """Its methods raise what `detect` and `write_tag` do."""

    def __init__(self, request: Request, options: dict[str, Any], min_confidence: float) -> None:
        self._wishes = {name: value for name, value in options.items() if name not in _MEANS}
        self._request = request._replace(options=self._wishes)
        self._options, self._min_confidence = options, min_confidence
        self._changed = threading.Condition()
        self._open, self._writers, self._closed = set[str](), 0, False

    def close(self) -> None:
        """Let the writes that have begun end, so that Ctrl-C leaves no temporary file."""
        with self._changed:
            self._closed = True
            self._changed.wait_for(lambda: not self._writers)

    @contextlib.contextmanager
    def _alone(self, path: str) -> Iterator[None]:
        """A file and a link to it take turns."""
        target = os.path.realpath(path)
        with self._changed:
            self._changed.wait_for(lambda: target not in self._open)
            self._open.add(target)
        try:
            yield
        finally:
            with self._changed:
                self._open.remove(target)
                self._changed.notify_all()

    def _store(self, path: str, result: Result, state: tuple[int, ...]) -> Report:
        with self._changed:
            if self._closed:
                raise CancelledError
            self._writers += 1
        try:
            return _report(result, store(path, result, self._request, state), self._request)
        finally:
            with self._changed:
                self._writers -= 1
                self._changed.notify_all()

    def _analyse(self, path: str, state: tuple[int, ...]) -> Report:
        check_no_writer(path)  # this spares the analysis of a file that would be refused
        result = detect(path, **self._options)
        if result.tempo is None:
            return _skipped(path, "no beat")
        if result.confidence < (least := self._min_confidence):
            return _skipped(path, f"confidence {result.confidence:.2f} is below {least:g}")
        return self._store(path, result, state)

    def _will_do(self, stored: Payload) -> bool:
        """A result that was corrected will do for a run that asks for nothing else."""
        detector = stored.result.detector
        return (
            not self._request.force
            and stored.result.tempo is not None
            and self._options.get("detector", detector) == detector
            and all(stored.options.get(name) == value for name, value in self._wishes.items())
        )

    def tag_named(self, path: str) -> Report:
        with self._alone(path):
            return self._analyse(path, file_state(path))

    def tag_found(self, path: str) -> Report:
        """For a file in a folder, which is analysed only if need be."""
        with self._alone(path):
            state = file_state(path)
            try:
                stored = current_payload(path)
            except Untaggable:
                return Report(Status.OTHER_FORMAT)
            if stored is None or not self._will_do(stored):
                return self._analyse(path, state)
            report = self._store(path, stored.result, state)  # it may lack a BPM or a grid
            return report if report.status is Status.TAGGED else Report(report.status)
