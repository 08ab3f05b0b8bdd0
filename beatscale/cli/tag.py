"""Write each file's tempo and its whole beat grid into its tags: MP3, FLAC, M4A, Ogg, AIFF, WAV."""

from __future__ import annotations

import argparse
import collections
import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from ..batch import check_detect_options, check_workers, run_in_order
from ..core.options import number
from ..errors import describe, printable
from ..tags.store import Request
from .common import add_detect_options, complain, detect_options
from .tagger import Report, Status, Tagger

EXAMPLES = """\
examples:
  beatscale tag ~/Music --dry-run   see what would be written
  beatscale tag ~/Music             an existing BPM stays; again: only new and changed files
  beatscale tag ~/Music --serato    add a grid for Serato and Mixxx where there is none
  beatscale tag song.mp3 --force --min-bpm 140

exit status: 0 all files were tagged or skipped, 1 some failed, 2 wrong usage"""

_MIN_CONFIDENCE = 0.5  # below this, the beats are more likely wrong than right


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="PATH", help="a file, or a folder to walk")
    add(
        "--force",
        action="store_true",
        help="replace an existing BPM or Serato grid, and analyse tagged files again",
    )
    add("--serato", action="store_true", help="also write Serato's BeatGrid, which Mixxx reads")
    add("--dry-run", action="store_true", help="change no file")
    add(
        "--min-confidence",
        type=float,
        default=_MIN_CONFIDENCE,
        metavar="C",
        help="skip results below this; default: %(default)g",
    )
    add("--workers", type=int, metavar="N", help="default: one for each core")
    add_detect_options(parser)


def _show(path: str, outcome: Report | Exception) -> Status:
    if isinstance(outcome, Exception):
        complain(describe(outcome, path))
        return Status.FAILED
    if outcome.status is Status.FAILED:
        complain(outcome.text)
    elif outcome.text:
        print(f"{printable(path)}: {outcome.text}", flush=True)
    return outcome.status


def _closing_count(counts: collections.Counter[Status], dry_run: bool) -> str:
    names = {status: status.value for status in Status}
    names |= {Status.TAGGED: "to be tagged"} if dry_run else {}
    always = (Status.TAGGED, Status.UP_TO_DATE, Status.SKIPPED, Status.FAILED)
    parts = (f"{counts[s]} {name}" for s, name in names.items() if counts[s] or s in always)
    return f"{counts.total()} file{'s' * (counts.total() != 1)}: {', '.join(parts)}"


def _walk(folders: list[str], named: list[str], tagger: Tagger, workers: int) -> Iterator[Status]:
    """Tag what is under the folders, but for the files that were given by name too."""
    from ..scan.catalogue import open_catalogue  # these two would slow the start for one file
    from .progress import progress_bar

    with open_catalogue(folders) as catalogue:
        for path in named:
            catalogue.mark_done(os.path.abspath(path))  # noqa: PTH100 (links must stay)
        for entry in catalogue.unreadable():
            yield _show(entry.path, Report(Status.FAILED, entry.error or ""))
        paths = (entry.path for entry in catalogue.waiting())
        with (
            contextlib.closing(run_in_order(tagger.tag_found, paths, workers)) as outcomes,
            progress_bar(0, catalogue.count_waiting(), not sys.stderr.isatty()) as bar,
        ):
            for path, outcome in outcomes:
                has_line = not isinstance(outcome, Report) or outcome.text
                with bar.external_write_mode() if has_line else contextlib.nullcontext():
                    status = _show(path, outcome)
                bar.update()
                yield status


def run(arguments: argparse.Namespace) -> bool:
    least = number("--min-confidence", arguments.min_confidence, 0, 1)
    options, workers = detect_options(arguments), check_workers(arguments.workers)
    check_detect_options(options)
    given = dict.fromkeys(arguments.files)
    folders = [path for path in given if path and Path(path).is_dir()]
    named = [path for path in given if path not in folders]
    request = Request(arguments.force, arguments.serato, arguments.dry_run)
    with contextlib.closing(Tagger(request, options, least)) as tagger:
        with contextlib.closing(run_in_order(tagger.tag_named, iter(named), workers)) as outcomes:
            counts = collections.Counter(_show(*outcome) for outcome in outcomes)
        if folders:
            counts.update(_walk(folders, named, tagger, workers))
            print(_closing_count(counts, arguments.dry_run), flush=True)
    return not counts[Status.FAILED]
