"""Print a line of JSON for each beat of a stream, when it sounds."""

from __future__ import annotations

import argparse
import io
import json
import sys
import time
from collections.abc import Iterator

from ..errors import FormatError, printable
from ..live.beat import Beat
from ..live.pipe import Pipe
from ..live.streams import Chunks, chunks
from ..live.tracker import LIVE_DETECTORS, Tracker

EXAMPLES = """\
examples:
  curl -sN https://example.org/radio.aac | beatscale live -
  arecord -f cd | beatscale live -
  beatscale live song.mp3 --realtime"""

_PACED_BYTES = 24  # the smallest frame of MP3, so that no chunk completes two
_PACED_SECONDS = 0.01  # of samples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="audio, or - for standard input")
    add("--detector", choices=LIVE_DETECTORS, help="default: tbd for MP3 and ADTS, or else pbd")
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


def _paced(whole: Chunks) -> Chunks:
    for chunk, rate in whole:
        step = _PACED_BYTES if rate is None else int(_PACED_SECONDS * rate)
        for first in range(0, len(chunk), step):
            yield chunk[first : first + step], rate


def _follow(stream: Chunks, detector: str | None) -> Iterator[tuple[list[Beat], float]]:
    """The new beats after each chunk, and the seconds of audio so far."""
    tracker, last_rate, start = None, None, 0.0

    def later(beats: list[Beat]) -> list[Beat]:
        return [b._replace(time=start + b.time) for b in beats]

    for chunk, rate in stream:
        if tracker is None or rate != last_rate:  # as when a station's next song is in a new Ogg
            if tracker:
                yield later(tracker.flush()), start + tracker.time
                start += tracker.time
            tracker, last_rate = Tracker("pbd" if rate else detector or "tbd", rate), rate
        yield later(tracker.feed(chunk)), start + tracker.time
    if tracker:
        yield later(tracker.flush()), start + tracker.time


def run(arguments: argparse.Namespace) -> bool:
    piped, name = arguments.file == "-", printable(arguments.file)
    started, seconds = None, 0.0
    with io.FileIO(sys.stdin.fileno() if piped else arguments.file, closefd=not piped) as file:
        stream = chunks(Pipe(file, name), arguments.detector)
        stream = _paced(stream) if arguments.realtime else stream
        try:
            for beats, seconds in _follow(stream, arguments.detector):
                if arguments.realtime and seconds:
                    started = started or time.monotonic()
                _report(beats, started)
                if started is not None:
                    _wait_until(started + seconds)
        except FormatError as error:
            raise FormatError(str(error).replace("<stream>", name, 1)) from None
    if not seconds:
        raise FormatError(f"{name}: holds no audio")
    return True
