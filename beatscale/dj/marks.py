"""A result as the marks of a DJ's beat grid.

A mark is a `Segment`: a program counts beats and bars on from it, up to the next one.
"""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from ..core.arrays import Doubles, Ints
from ..result import Result, Segment, beat_meters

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
        pieces=tuple(
            p._replace(start=p.start + seconds, end=p.end + seconds) for p in result.pieces
        ),
        duration=result.duration + seconds,
    )


def next_downbeat(mark: Segment, end: float, meter: int | None) -> Segment | None:
    """The mark, moved on to its first downbeat. None if that is not known, or not before `end`."""
    if not meter or not mark.position:
        return None
    moved = _moved(mark, (1 - mark.position) % meter, meter)
    return moved if moved.start < end - _SAME_BEAT * 60 / mark.bpm else None


def beat_of(mark: Segment, result: Result) -> int:
    """The index of the mark's own beat, or of the last before it. The result must have beats."""
    return max(int(result.beats.searchsorted(mark.start + _SAME_BEAT * 60 / mark.bpm)) - 1, 0)


def meter_of(mark: Segment, result: Result, meters: Ints) -> int | None:
    """The meter in which a program counts on from the mark. `meters` has one for each beat."""
    return (int(meters[beat_of(mark, result)]) or None) if len(meters) else result.meter


def _after_odd_bars(result: Result, meters: Ints) -> Doubles:
    """The downbeats that start another meter, or end a bar that has a pause, or other positions
    than its meter's."""
    beats, positions, meter = result.beats, result.positions, meters[:-1].clip(1)
    intervals = np.diff(beats)
    before = positions[:-1]
    breaks = (positions[1:] != before % meter + 1) | (before == 0) | (before > meter)
    breaks |= meters[1:] != meters[:-1]
    breaks[1:] |= intervals[1:] > _PAUSE * intervals[:-1]
    downbeats = np.flatnonzero(positions[1:] == 1)
    odd = np.diff(breaks.cumsum()[downbeats], prepend=0) > 0
    return np.asarray(beats[1:][downbeats[odd]])


def grid_marks(result: Result, earliest: float = 0.0, meters: Ints | None = None) -> list[Segment]:
    """The segments, and a mark on each downbeat that counting would miss, as after an odd bar.

    No mark lies before the time `earliest`. Bars are counted in each piece's meter, so a waltz
    within a song gets a mark on every bar. A format whose marks state a meter gives its own
    `meters`, one for each beat, and gets a mark where they change.
    """
    meters, marks = beat_meters(result).usual if meters is None else meters, list[Segment]()
    segments = [s for s in result.segments if math.isfinite(s.start) and 0 < s.bpm < math.inf]
    downbeats = _after_odd_bars(result, meters)
    ends = [*(segment.start for segment in segments[1:]), math.inf]
    for segment, end in zip(segments, ends, strict=False):
        period, meter = 60 / segment.bpm, meter_of(segment, result, meters)
        marks.append(_moved(segment, 0, meter))
        first, stop = downbeats.searchsorted(
            [segment.start + _SAME_BEAT * period, end - _SAME_BEAT * period]
        )
        for time in downbeats[first:stop].tolist() if meter else ():
            beats = round((time - marks[-1].start) / period)
            mark = Segment(marks[-1].start + beats * period, segment.bpm, 1)
            own = meter_of(mark, result, meters)
            is_counted = own == meter and _counted_position(marks[-1], beats, meter) == 1
            if beats and not is_counted and mark.start < end - _SAME_BEAT * period:
                marks.append(mark)
                meter = own
    return _not_before(earliest, marks, result, meters)


def _not_before(
    earliest: float, marks: list[Segment], result: Result, meters: Ints
) -> list[Segment]:
    """A mark before that time moves on by whole beats, or gives way to the next."""
    while marks and marks[0].start < earliest:
        first = marks.pop(0)
        beats = math.floor((earliest - first.start) * first.bpm / 60) + 1
        moved = _moved(first, beats, meter_of(first, result, meters))
        if not marks or moved.start < marks[0].start - _SAME_BEAT * 60 / first.bpm:
            return [moved, *marks]
    return marks
