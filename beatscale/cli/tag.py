"""Write each MP3's tempo (TBPM) and its whole beat grid into its ID3 tag."""

from __future__ import annotations

import argparse

from ..batch import detect_many
from ..core.options import number
from ..errors import BeatscaleError, describe, printable
from ..media.source import open_source
from ..result import Result
from ..tags.id3 import plan_tag, stored_bpm, write_tag
from .common import add_detect_options, complain, detect_options

EXAMPLES = """\
examples:
  beatscale tag *.mp3 --dry-run     see what would be written
  beatscale tag *.mp3               an existing BPM stays, and the grid is added
  beatscale tag song.mp3 --force --min-bpm 140

exit status: 0 all files were tagged or skipped, 1 some failed, 2 wrong usage"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE")
    add("--force", action="store_true", help="replace an existing BPM")
    add("--dry-run", action="store_true", help="change no file")
    add(
        "--min-confidence",
        type=float,
        default=0.5,
        metavar="C",
        help="skip results below this; default: %(default)g",
    )
    add_detect_options(parser)


def _tag(path: str, result: Result, arguments: argparse.Namespace) -> str:
    if result.tempo is None:
        return "skipped: no beat"
    if result.confidence < arguments.min_confidence:
        return f"skipped: confidence {result.confidence:.2f} is below {arguments.min_confidence:g}"
    with open_source(path) as source:
        old, new = plan_tag(source, result, arguments.force)
    if new == old:
        return "up to date"
    if not arguments.dry_run:
        write_tag(path, result, force=arguments.force)
    verb, bpm = "would write" if arguments.dry_run else "wrote", stored_bpm(path, new)
    grid = f"{verb} {len(result.beats)} beats at {result.tempo:.2f} BPM"
    if bpm == stored_bpm(path, old):
        return f"{grid}; TBPM stays {printable(bpm)}"
    return f"{grid}, and TBPM {bpm}"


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
