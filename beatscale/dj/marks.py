"""A result as the marks of a DJ's beat grid.

A mark is a `Segment`: a program counts beats and bars on from it, up to the next one.
"""

from __future__ import annotations

import math

from ..result import Result, Segment

_SAME_BEAT = 0.4  # beats from a mark within which a beat is the mark's own


def counted_position(mark: Segment, beats: int, meter: int | None) -> int:
    """The place in its bar of the beat that comes so many after the mark; 0 = unknown."""
    return (mark.position - 1 + beats) % meter + 1 if mark.position and meter else 0


def _moved(mark: Segment, beats: int, meter: int | None) -> Segment:
    start = mark.start + beats * 60 / mark.bpm
    return Segment(start, mark.bpm, counted_position(mark, beats, meter))


def grid_marks(result: Result, shift: float = 0.0) -> list[Segment]:
    """The segments, and a mark on each downbeat that counting would miss, as after an odd bar.

    `shift` seconds are added to every time. No mark lies before 0.
    """
    meter, marks = result.meter, list[Segment]()
    segments = [s for s in result.segments if math.isfinite(s.start) and 0 < s.bpm < math.inf]
    downbeats = result.downbeats
    ends = [*(segment.start for segment in segments[1:]), math.inf]
    for segment, end in zip(segments, ends, strict=False):
        period = 60 / segment.bpm
        marks.append(_moved(segment, 0, meter))
        first, stop = downbeats.searchsorted(
            [segment.start + _SAME_BEAT * period, end - _SAME_BEAT * period]
        )
        for time in downbeats[first:stop].tolist() if meter else ():
            beats = round((time - marks[-1].start) / period)
            if beats and counted_position(marks[-1], beats, meter) != 1:
                start = marks[-1].start + beats * period
                if start < end - _SAME_BEAT * period:
                    marks.append(Segment(start, segment.bpm, 1))
    return _from_zero([mark._replace(start=mark.start + shift) for mark in marks], meter)


def _from_zero(marks: list[Segment], meter: int | None) -> list[Segment]:
    """A mark before time 0 moves on by whole beats, or gives way to the next."""
    while marks and marks[0].start < 0:
        first = marks.pop(0)
        moved = _moved(first, math.floor(-first.start * first.bpm / 60) + 1, meter)
        if not marks or moved.start < marks[0].start - _SAME_BEAT * 60 / first.bpm:
            return [moved, *marks]
    return marks
