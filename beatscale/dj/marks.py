"""A result as the marks of a DJ's beat grid.

A mark is a `Segment`: a program counts beats and bars on from it, up to the next one.
"""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ..core.arrays import Doubles
from ..result import Result, Segment

_SAME_BEAT = 0.4  # beats from a mark within which a beat is the mark's own
_PAUSE = 1.5  # times the interval before it: long enough to hold a beat that is not listed


def _counted_position(mark: Segment, beats: int, meter: int | None) -> int:
    """The place in its bar of the beat that comes so many after the mark; 0 = unknown."""
    return (mark.position - 1 + beats) % meter + 1 if mark.position and meter else 0


def _moved(mark: Segment, beats: int, meter: int | None) -> Segment:
    start = mark.start + beats * 60 / mark.bpm
    return Segment(start, mark.bpm, _counted_position(mark, beats, meter))


def shifted(result: Result, seconds: float) -> Result:
    """The result on another clock."""
    return dataclasses.replace(
        result,
        beats=result.beats + seconds,
        segments=tuple(mark._replace(start=mark.start + seconds) for mark in result.segments),
        duration=result.duration + seconds,
    )


def next_downbeat(mark: Segment, end: float, meter: int | None) -> Segment | None:
    """The mark, moved on to its first downbeat. None if that is not known, or not before `end`."""
    if not meter or not mark.position:
        return None
    moved = _moved(mark, (1 - mark.position) % meter, meter)
    return moved if moved.start < end - _SAME_BEAT * 60 / mark.bpm else None


def _after_odd_bars(result: Result) -> Doubles:
    """The downbeats that end a bar with other positions than the meter's, or with a pause."""
    beats, positions, meter = result.beats, result.positions, result.meter or 1
    intervals = np.diff(beats)
    before = positions[:-1]
    breaks = (positions[1:] != before % meter + 1) | (before == 0) | (before > meter)
    breaks[1:] |= intervals[1:] > _PAUSE * intervals[:-1]
    downbeats = np.flatnonzero(positions[1:] == 1)
    odd = np.diff(breaks.cumsum()[downbeats], prepend=0) > 0
    return np.asarray(beats[1:][downbeats[odd]])


def grid_marks(result: Result, earliest: float = 0.0) -> list[Segment]:
    """The segments, and a mark on each downbeat that counting would miss, as after an odd bar.

    No mark lies before the time `earliest`.
    """
    meter, marks = result.meter, list[Segment]()
    segments = [s for s in result.segments if math.isfinite(s.start) and 0 < s.bpm < math.inf]
    downbeats = _after_odd_bars(result)
    ends = [*(segment.start for segment in segments[1:]), math.inf]
    for segment, end in zip(segments, ends, strict=False):
        period = 60 / segment.bpm
        marks.append(_moved(segment, 0, meter))
        first, stop = downbeats.searchsorted(
            [segment.start + _SAME_BEAT * period, end - _SAME_BEAT * period]
        )
        for time in downbeats[first:stop].tolist() if meter else ():
            beats = round((time - marks[-1].start) / period)
            if beats and _counted_position(marks[-1], beats, meter) != 1:
                start = marks[-1].start + beats * period
                if start < end - _SAME_BEAT * period:
                    marks.append(Segment(start, segment.bpm, 1))
    return _not_before(earliest, marks, meter)


def _not_before(earliest: float, marks: list[Segment], meter: int | None) -> list[Segment]:
    """A mark before that time moves on by whole beats, or gives way to the next."""
    while marks and marks[0].start < earliest:
        first = marks.pop(0)
        moved = _moved(first, math.floor((earliest - first.start) * first.bpm / 60) + 1, meter)
        if not marks or moved.start < marks[0].start - _SAME_BEAT * 60 / first.bpm:
            return [moved, *marks]
    return marks
