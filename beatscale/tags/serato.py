"""Serato's BeatGrid, which Mixxx reads too, and its wrapping for each kind of tag.

A grid is a list of markers. Each but the last has its time and the number of beats up to the next,
which are spread evenly. The last has its time and a tempo. docs/dj.md names the sources.

MP3, AIFF and WAV hold it in an ID3v2 frame, FLAC in a comment and MP4 in a free-form item. Ogg has
none: Serato's form there is not described, and Mixxx does not read it.
"""

from __future__ import annotations

import base64
import itertools
import re
import struct
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles
from ..dj.clocks import serato_shift
from ..dj.marks import grid_marks, meter_of, shifted
from ..media.source import SourceLike
from ..result import Result, Segment, beat_meters

GEOB_DESCRIPTION = "Serato BeatGrid"
FLAC_FIELD = "SERATO_BEATGRID"
MP4_MEAN, MP4_NAME = "com.serato.dj", "beatgrid"

_HEAD = struct.Struct(">2sI")  # the version, and the number of markers
_VERSION = b"\1\0"
_FOOTER = b"\0"  # its meaning is not known, and Serato's own varies
_LABEL = b"application/octet-stream\0\0" + GEOB_DESCRIPTION.encode() + b"\0"  # type, file, name
_LINE = 72  # characters of base64
_STRAY = 0.002  # seconds by which a beat may move, so that a marker is spared
_EARLY = 0.025  # seconds before the file's start within which a beat counts as its first
# The times of a grid at which Mixxx starts to play: most files, and MP3 at 48 and at 44.1 kHz.
_MIXXX_STARTS = (0.0, 0.024, 0.026)
_CLEARANCE = 0.00025  # seconds after such a start: two samples at 8 kHz


class _Marker(NamedTuple):
    beat: int  # counted from the first mark
    time: float
    on_downbeat: bool
    needed: bool = False  # for the bar line, whatever the tempo does


def _last_count(mark: Segment, result: Result, meter: int) -> int:
    """The beats of the last mark: up to a downbeat after the music, if the file lasts so long.

    The grid of Mixxx 2.3 ends at the last marker, so one has to be there.
    """
    period = 60 / mark.bpm
    last = max(round((float(result.beats.max(initial=0)) - mark.start) / period), 0)
    ahead = (1 - mark.position - last) % meter if meter and mark.position else 0
    return 1 + last + (ahead if mark.start + (last + ahead) * period < result.duration else 0)


def _candidates(marks: list[Segment], result: Result) -> list[_Marker]:
    """The first and last beat and downbeat of each mark. Between them the tempo is constant."""
    counts = [max(round((b.start - a.start) * a.bpm / 60), 1) for a, b in itertools.pairwise(marks)]
    usual = beat_meters(result).usual
    meters = [meter_of(mark, result, usual) or 0 for mark in marks]
    counts.append(_last_count(marks[-1], result, meters[-1]))
    found, before, due, counted = list[_Marker](), 0, 0, meters[0]
    for mark, count, meter in zip(marks, counts, meters, strict=True):
        known = meter and mark.position
        downbeats = range((1 - mark.position) % meter, count, meter) if known else range(0)
        beats = {0, *downbeats[:1], *downbeats[-1:], count - 1}
        if mark.start < 0:  # its first beat will be moved, and the beats after it must stay
            beats |= {min(1, count - 1), *downbeats[:2]}
        for beat in sorted(beats):
            time, is_downbeat = mark.start + beat * 60 / mark.bpm, beat in downbeats
            restarts = is_downbeat and (meter != counted or (before + beat - due) % meter != 0)
            if is_downbeat:
                due, counted = before + beat, meter
            if not found or np.float32(time) > np.float32(found[-1].time):
                found.append(_Marker(before + beat, time, is_downbeat, restarts))
        before += count
    # Serato takes its first marker for a downbeat. Only a pickup is given up for that.
    first = next((n for n, marker in enumerate(found) if marker.on_downbeat), 0)
    return found[first:] if found[first].beat < meters[0] else found


def _after_the_start(found: list[_Marker]) -> list[_Marker]:
    """The same markers, with the first moved to just after the start if it lies on or before it.

    Mixxx takes a grid with a beat on sample 0 for one made from a bare BPM, and replaces it with
    its own analysis. It cannot read a grid with a negative time at all.
    """
    time = max(found[0].time, 0.0)
    for start in _MIXXX_STARTS:
        if abs(time - start) < _CLEARANCE:
            time = start + _CLEARANCE
    later = (marker for marker in found[1:] if np.float32(marker.time) > np.float32(time))
    return [found[0]._replace(time=time), *later]


def _is_straight(beats: Doubles, times: Doubles) -> bool:
    line = np.interp(beats, beats[[0, -1]], times[[0, -1]])
    return bool(np.abs(line - times).max() <= _STRAY)


def _markers(found: list[_Marker]) -> list[_Marker]:
    """As few as keep every beat in its place, on downbeats where that will do."""
    beats = np.array([marker.beat for marker in found], np.float64)
    times = np.array([marker.time for marker in found])
    kept = [0]
    while (start := kept[-1]) < len(found) - 1:
        reach = downbeat = start
        while reach + 1 < len(found) and _is_straight(
            beats[start : reach + 2], times[start : reach + 2]
        ):
            reach += 1
            if found[reach].on_downbeat:
                downbeat = reach
                if found[reach].needed or not found[start].on_downbeat:
                    break
        kept.append(downbeat if start < downbeat and reach < len(found) - 1 else reach)
    return [found[index] for index in kept]


def encode(result: Result) -> bytes | None:
    """The grid, on the result's own clock. None for a result without beats."""
    if not (marks := grid_marks(result, earliest=-_EARLY)):
        return None
    markers = _markers(_after_the_start(_candidates(marks, result)))
    spans = [
        struct.pack(">fI", marker.time, following.beat - marker.beat)
        for marker, following in itertools.pairwise(markers)
    ]
    last = struct.pack(">ff", markers[-1].time, marks[-1].bpm)
    return b"".join([_HEAD.pack(_VERSION, len(markers)), *spans, last, _FOOTER])


def beat_grid(result: Result, audio: SourceLike) -> bytes | None:
    """The grid for this audio file, on Serato's clock. None for a result without beats."""
    return encode(shifted(result, serato_shift(audio)))


def has_markers(grid: bytes) -> bool:
    """False for the empty grid that Serato leaves in a track without one, which may be replaced.

    What cannot be understood counts as a grid, so that it is kept.
    """
    return bool(grid) and not grid.startswith(_HEAD.pack(_VERSION, 0))


def geob_body(grid: bytes) -> bytes:
    """The content of an ID3v2 GEOB frame. The first byte says that its names are Latin-1."""
    return b"\0" + _LABEL + grid


def to_text(grid: bytes) -> str:
    """The form for a FLAC comment or an MP4 item.

    It is lines of base64 without padding, and one more character, which Mixxx cuts off.
    """
    text = base64.b64encode(_LABEL + grid).decode().rstrip("=") + "A"
    return "\n".join(text[start : start + _LINE] for start in range(0, len(text), _LINE))


def from_text(text: str) -> bytes:
    """The grid in a FLAC comment or an MP4 item; the text's own bytes if it is in another form."""
    digits = re.sub(r"[^A-Za-z0-9+/]", "", text)[:-1]
    data = base64.b64decode(digits[: len(digits) - (len(digits) % 4 == 1)] + "==")
    return data[len(_LABEL) :] if data.startswith(_LABEL) else text.encode(errors="replace")
