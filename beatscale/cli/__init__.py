"""The `beatscale` command."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from typing import Any

from .. import __version__
from ..api import detect
from ..detectors import DETECTORS
from ..errors import BeatscaleError
from ..options import MAX_BPM, MIN_BPM
from ..result import Result
from ..source import printable

_EXAMPLES = """\
examples:
  beatscale song.mp3                        tempo, meter, confidence and detector
  beatscale song.mp3 --json                 the whole result, with every beat
  beatscale *.mp3 --detector cbd            the fastest way through many files
  beatscale set.mp3 --start 600 --duration 60 --min-bpm 120
  cat song.mp3 | beatscale -

exit status: 0 all files were analysed, 1 some were not, 2 wrong usage"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="beatscale",
        description="Find the beats, bars and tempo of MP3s without decoding them.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when a flag is added
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="an audio file, or - for standard input")
    add("--json", action="store_true", help="print each file's whole result as a line of JSON")
    add("--detector", choices=["auto", *DETECTORS], default="auto", help="default: auto")
    add("--time-budget", type=float, default=2.0, metavar="SECONDS", help="for auto; default: 2")
    add("--memory-budget", type=float, metavar="BYTES", help="for auto; default: what is free")
    add("--min-bpm", type=float, default=MIN_BPM, metavar="BPM", help="default: %(default)g")
    add("--max-bpm", type=float, default=MAX_BPM, metavar="BPM", help="default: %(default)g")
    add("--bpm", type=float, help="a known tempo: find the beats near it")
    add("--meter", type=int, choices=[3, 4], help="beats in a bar, when known")
    add("--start", type=float, default=0.0, metavar="SECONDS", help="analyse from here")
    add("--duration", type=float, metavar="SECONDS", help="analyse only this much")
    add("--version", action="version", version=f"beatscale {__version__}")
    return parser


def _summary(result: Result) -> str:
    tempo = "none" if result.tempo is None else f"{result.tempo:.2f} BPM"
    return (
        f"tempo {tempo}, meter {result.meter or 'unknown'}, "
        f"confidence {result.confidence:.2f}, detector {result.detector}"
    )


def _report(path: str, as_json: bool, options: dict[str, Any]) -> bool:
    name = printable(path)
    try:
        result = detect(sys.stdin.buffer if path == "-" else path, **options)
    except (BeatscaleError, OSError) as error:
        message = f"{name}: {error.strerror or error}" if isinstance(error, OSError) else error
        print(f"beatscale: {message}", file=sys.stderr)
        return False
    for warning in result.warnings:
        print(f"beatscale: {name}: warning: {warning}", file=sys.stderr)
    line = (
        json.dumps({"path": path, **result.to_dict()}) if as_json else f"{name}: {_summary(result)}"
    )
    print(line, flush=True)
    return True


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = vars(parser.parse_intermixed_args(argv))
    files, as_json = options.pop("files"), options.pop("json")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        done = [_report(path, as_json, options) for path in files]
    except ValueError as error:
        parser.exit(2, f"beatscale: {error}\n")
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        # Python would flush again on exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            print(f"beatscale: cannot write the output: {error.strerror}", file=sys.stderr)
        return 1
    return 0 if all(done) else 1
