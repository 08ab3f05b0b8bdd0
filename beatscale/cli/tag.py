"""Write each MP3's tempo (TBPM) and its whole beat grid into its ID3 tag."""

from __future__ import annotations

import argparse

from ..batch import detect_many
from ..core.options import number
from ..errors import BeatscaleError, describe, printable
from ..result import Result
from ..tags.store import has_stale_tag, store
from .common import add_detect_options, complain, detect_options

EXAMPLES = """\
examples:
  beatscale tag *.mp3 --dry-run     see what would be written
  beatscale tag *.mp3               an existing BPM stays, and the grid is added
  beatscale tag song.mp3 --force --min-bpm 140

exit status: 0 all files were tagged or skipped, 1 some failed, 2 wrong usage"""

_MIN_CONFIDENCE = 0.5  # below this, the beats are more likely wrong than right


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE")
    add("--force", action="store_true", help="replace an existing BPM")
    add("--dry-run", action="store_true", help="change no file")
    add(
        "--min-confidence",
        type=float,
        default=_MIN_CONFIDENCE,
        metavar="C",
        help="skip results below this; default: %(default)g",
    )
    add_detect_options(parser)


def _skipped(path: str, reason: str) -> str:
    stale = "; its tag still holds the beats of other audio"
    return f"skipped: {reason}{stale if has_stale_tag(path) else ''}"


def _tag(path: str, result: Result, arguments: argparse.Namespace) -> str:
    if result.tempo is None:
        return _skipped(path, "no beat")
    if result.confidence < (least := arguments.min_confidence):
        return _skipped(path, f"confidence {result.confidence:.2f} is below {least:g}")
    change = store(path, result, arguments.force, arguments.dry_run)
    if not change.needed:
        return "up to date"
    verb = "would write" if arguments.dry_run else "wrote"
    grid = f"{verb} {len(result.beats)} beats at {result.tempo:.2f} BPM"
    if change.new_bpm == change.old_bpm:
        return f"{grid}; TBPM stays {printable(change.old_bpm or '')}"
    return f"{grid}, and TBPM {change.new_bpm}"


def run(arguments: argparse.Namespace) -> bool:
    number("--min-confidence", arguments.min_confidence, 0, 1)
    whole = True
    for path, outcome in detect_many(dict.fromkeys(arguments.files), **detect_options(arguments)):
        try:
            report = _tag(path, outcome, arguments) if isinstance(outcome, Result) else outcome
        except (BeatscaleError, OSError) as error:
            report = error
        if isinstance(report, str):
            print(f"{printable(path)}: {report}", flush=True)
        else:
            complain(describe(report, path))
            whole = False
    return whole
