"""Print a line of JSON for each beat of an MP3 stream, when it sounds."""

from __future__ import annotations

import argparse
import io
import json
import sys
import time

from ..errors import FormatError, printable
from ..live.beat import Beat
from ..live.tracker import LIVE_DETECTORS, Tracker

EXAMPLES = """\
examples:
  curl -sN https://example.org/radio.mp3 | beatscale live -
  ffmpeg -f pulse -i default -f mp3 -flush_packets 1 - | beatscale live -
  beatscale live song.mp3 --realtime"""

_CHUNK_BYTES = 1 << 14
_PACED_BYTES = 24  # the smallest frame, so that no chunk completes two
_SEARCH_BYTES = 64 << 20  # a stream with no frame in this many bytes is not an MP3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an MP3, or - for standard input")
    add("--detector", choices=LIVE_DETECTORS, default="tbd", help="default: %(default)s")
    add("--realtime", action="store_true", help="read no faster than the music plays")


def _wait_until(moment: float) -> None:
    if (seconds := moment - time.monotonic()) > 0:
        time.sleep(seconds)


def _report(beats: list[Beat], started: float | None) -> None:
    for beat in beats:
        if started is not None:
            _wait_until(started + beat.time)
        rounded = {name: round(value, 4) for name, value in beat._asdict().items()}
        print(json.dumps({**rounded, "format_version": 1}), flush=True)


def run(arguments: argparse.Namespace) -> bool:
    piped, name = arguments.file == "-", printable(arguments.file)
    tracker, started, searched = Tracker(arguments.detector), None, 0
    # Unbuffered: a read gives what has come, and does not wait for more.
    with io.FileIO(sys.stdin.fileno() if piped else arguments.file, closefd=not piped) as file:
        try:
            while chunk := file.read(_PACED_BYTES if arguments.realtime else _CHUNK_BYTES):
                beats = tracker.feed(chunk)
                if not tracker.time and (searched := searched + len(chunk)) > _SEARCH_BYTES:
                    break
                if arguments.realtime and tracker.time:
                    started = started or time.monotonic()
                _report(beats, started)
                if started is not None:
                    _wait_until(started + tracker.time)
            _report(tracker.flush(), started)
        except FormatError as error:
            raise FormatError(name + str(error).removeprefix("<stream>")) from None
    if not tracker.time:
        raise FormatError(f"{name}: holds no MP3 frames")
    return True
