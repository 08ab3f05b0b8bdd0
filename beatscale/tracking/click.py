"""Music made to a click has one grid, also where the onsets are vague or misleading.

A long straight stretch is taken for the click, and its line is followed outwards. Stretches that
lie on the line join it. What lies between them, or beyond the last, joins too unless it has a pulse
of its own.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.arrays import Doubles
from ._click import Click
from .grid import LONGEST_BREAK, TOLERANCE, UNMARKED, Grid

_ANCHOR_BEATS = 32
_NEAR = 0.035  # seconds from the line within which a beat is on it
_REACH = 600.0  # seconds from the anchor


def _on_line(line: Click, beats: Doubles, marks: Doubles) -> tuple[Doubles, Doubles, float, float]:
    """The line's beats over the span of `beats`, which keep their times where they are on it."""
    places = (beats - line.start) / line.period
    slack, whole = min(_NEAR / line.period, 0.2), np.rint(places)
    first, last = math.ceil(places[0] - slack), math.floor(places[-1] + slack)
    times = line.start + line.period * np.arange(first, last + 1)
    start, new_marks = float(times[0]), np.full(len(times), UNMARKED)
    near = np.abs(places - whole) < slack
    index = whole[near].astype(np.intp) - first
    times[index], new_marks[index] = beats[near], marks[near]
    return times, new_marks, start, line.period


def hold_click(beats: Doubles, marks: Doubles, grid: Grid) -> tuple[Doubles, Doubles, Grid]:
    edges, counts = grid.edges.tolist(), grid.counts
    parts = [
        (beats[first:stop], marks[first:stop], start, period)
        for first, stop, start, period in zip(edges, edges[1:], *grid[1:], strict=False)
    ]
    free, kept = np.ones(len(parts), np.uint8), [True] * len(parts)
    work = np.empty(len(beats))
    click = Click(beats, marks, grid.edges, work, _NEAR, _REACH, TOLERANCE, LONGEST_BREAK)
    for anchor in (-counts * grid.periods).argsort().tolist():
        if counts[anchor] < _ANCHOR_BEATS or not free[anchor]:
            continue
        _, _, start, period = parts[anchor]
        first, last = click.follow(anchor, start, period, free)
        free[first : last + 1] = False
        if last > first:
            span = slice(edges[first], edges[last + 1])
            kept[first + 1 : last + 1] = [False] * (last - first)
            parts[first] = _on_line(click, beats[span], marks[span])
    times, weights, starts, periods = zip(
        *(p for p, k in zip(parts, kept, strict=True) if k), strict=True
    )
    new_edges = np.cumsum([0, *map(len, times)], dtype=np.int64)
    return (
        np.concatenate(times),
        np.concatenate(weights),
        Grid(new_edges, np.array(starts), np.array(periods)),
    )
