"""Find the beats, bars and tempo of audio files: of MP3 and AAC without decoding them."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

from ..api import detect
from ..core.version import VERSION
from ..errors import BeatscaleError, describe, printable
from ..result import Result
from .common import (
    add_detect_options,
    add_export_options,
    complain,
    detect_options,
    source_of,
    warn,
)

_CLOSE = 1 / 3  # of the tempo's probability, from which the runner-up is shown

EXAMPLES = """\
commands, each with its own --help:
  scan      analyse whole folders on all cores, into a file that a later scan resumes
  export    turn a scan's file into another format
  tag       write the tempo and the beats into the files' tags
  eval      score beats against annotations
  plot      draw beat strength, beats, bars and tempo
  click     write the music with a click on each beat
  live      print the beats of a stream as it plays
  conceal   decode an MP3 and fill in its lost frames

examples:
  beatscale song.mp3                        tempo, meter, confidence and detector
  beatscale song.mp3 --json                 the whole result, with every beat
  beatscale song.mp3 --format midi -o song.mid
  beatscale *.mp3 --format rekordbox -o collection.xml    merges, if it is there
  beatscale set.mp3 --start 600 --duration 60 --min-bpm 120
  cat song.mp3 | beatscale -

exit status: 0 all files were analysed, 1 some were not, 2 wrong usage"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="an audio file, or - for standard input")
    add("--json", dest="format", action="store_const", const="json", help="as --format json")
    add("--format", help="json, beats, csv, audacity, jams, rekordbox, traktor or midi")
    add_export_options(parser, "input")
    add("--version", action="version", version=f"beatscale {VERSION}")
    add_detect_options(parser)


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes > 59 else f"{minutes}:{rest:02}"
    )


def _summary(result: Result) -> str:
    tempo = "none" if result.tempo is None else f"{result.tempo:.2f} BPM"
    if len(result.tempo_candidates) > 1:
        (_, first), (bpm, second) = result.tempo_candidates[:2]
        if second >= _CLOSE * first:
            tempo += f" ({first:.0%}; or {bpm:.2f} BPM, {second:.0%})"
    meter = str(result.meter or "unknown")
    if result.meter and result.subdivision == 3:
        from ..formats.signature import time_signature

        meter += f" ({time_signature(result)})"
    line = (
        f"tempo {tempo}, meter {meter}, "
        f"confidence {result.confidence:.2f}, detector {result.detector}"
    )
    if len(result.pieces) < 2:
        return line
    pieces = (
        f"{_clock(piece.start)} {piece.tempo:.2f} BPM, meter {piece.meter or 'unknown'}"
        for piece in result.pieces
    )
    return f"{line}, {len(result.pieces)} pieces: {'; '.join(pieces)}"


def _results(
    paths: list[str], options: dict[str, Any], failed: list[str]
) -> Iterator[tuple[str, Result]]:
    for path in paths:
        try:
            result = detect(source_of(path), **options)
        except (BeatscaleError, OSError) as error:
            complain(describe(error, path))
            failed.append(path)
        else:
            warn(path, result)
            yield path, result


def run(arguments: argparse.Namespace) -> bool:
    failed: list[str] = []
    options = detect_options(arguments)
    results = _results(arguments.files, options, failed)
    if arguments.format is None and arguments.output is None:
        for path, result in results:
            print(f"{printable(path)}: {_summary(result)}", flush=True)
        return not failed
    from ..formats.library import Track
    from .export import is_correction, write_all

    tracks = (Track(path, result, is_correction(options)) for path, result in results)
    return write_all(tracks, arguments, arguments.files, len(arguments.files) > 1) and not failed
