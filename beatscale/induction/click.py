"""Music made to a click has one grid, also where the onsets are vague or misleading.

A long straight stretch is taken for the click, and its line is followed outwards. Stretches that
lie on the line join it. What lies between them, or beyond the last, joins too unless it has a pulse
of its own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Doubles
from .grid import LONGEST_BREAK, TOLERANCE, UNMARKED, Grid

_ANCHOR_BEATS = 32
_NEAR = 0.035  # seconds from the line within which a beat is on it
_REACH = 600.0  # seconds from the anchor
# Evidence is a sum of marks, so it counts well-marked beats.
_SLIGHT, _AMPLE = 3.0, 14.0


class _Line(NamedTuple):
    start: float
    period: float

    def places(self, times: Doubles) -> Doubles:
        return (times - self.start) / self.period


def _grow(line: _Line, length: float, beats: Doubles, marks: Doubles) -> _Line:
    """Refit the line to the beats on it, each time further out than it can yet be trusted."""
    middle, reach = line.start + length / 2, length / 2
    while True:
        reach = min(3 * reach, _REACH + length / 2)
        first, stop = np.searchsorted(beats, [middle - reach, middle + reach])
        places = line.places(beats[first:stop])
        whole = np.rint(places)
        errors = (places - whole) * line.period
        weights = marks[first:stop] * np.maximum(1 - (errors / _NEAR) ** 2, 1e-6)
        centre = (weights * whole).sum() / weights.sum()
        moments = weights * (whole - centre)
        slope = (moments * errors).sum() / (moments * whole).sum()
        shift = (weights * errors).sum() / weights.sum() - slope * centre
        line = _Line(line.start + shift, line.period + slope)
        if stop - first == len(beats) or reach >= _REACH + length / 2:
            return line


def _has_own_pulse(
    places: Doubles, marks: Doubles, usual: float, enclosed: bool, held: float
) -> bool:
    """`usual` is the anchor's mean mark, and `held` the evidence on the line so far."""
    evidence = marks.sum()
    if evidence < _SLIGHT:
        return False
    if evidence > held * (1 if enclosed else 0.6):
        return True
    clarity, steps = evidence / (usual * len(marks)), np.diff(places)
    step = np.sort(steps)[len(steps) // 2]
    wandering = np.abs(steps / step - 1).mean() > 0.03
    if clarity < 0.75 and (evidence < _AMPLE or wandering):
        return False
    # Off-beats and cross rhythms lie on the line's subdivisions. A cross rhythm is a new tempo if
    # the line does not return, or if it is as clear as the click was.
    if abs(step - 1) > 0.02 and (not enclosed or (clarity > 0.9 and evidence > _AMPLE)):
        return True
    angles = 2 * np.pi * places
    return all((marks * np.cos(parts * angles)).sum() < 0.6 * evidence for parts in (2, 3, 4))


def _extent(
    anchor: int, line: _Line, beats: Doubles, marks: Doubles, edges: list[int], free: list[bool]
) -> tuple[int, int]:
    """The first and the last stretch that the anchor's line takes over."""
    places = line.places(beats)
    errors = (places - np.rint(places)) * line.period
    near = marks * (np.abs(errors) < _NEAR)
    total, on_line, bias = (np.add.reduceat(x, edges[:-1]) for x in (marks, near, near * errors))
    fits = (on_line > 0.7 * total) & (np.abs(bias) < TOLERANCE * on_line) & (on_line > _SLIGHT)
    usual, held = total[anchor] / (edges[anchor + 1] - edges[anchor]), total[anchor]
    ends = {}
    for step in (-1, 1):
        ends[step] = at = anchor
        while True:
            at += step
            border = edges[at + 1] if step < 0 else edges[at]
            over = border in (0, len(beats)) or beats[border] - beats[border - 1] > LONGEST_BREAK
            if not over and not free[at]:
                break
            if over or fits[at]:
                last = edges[ends[step]] if step < 0 else edges[ends[step] + 1]
                run = slice(min(border, last), max(border, last))
                if _has_own_pulse(places[run], marks[run], usual, not over, held):
                    break
                ends[step] = at - step if over else at
                if over:
                    break
                held += on_line[at]
    return ends[-1], ends[1]


def _on_line(line: _Line, beats: Doubles, marks: Doubles) -> tuple[Doubles, Doubles, float]:
    """The line's beats over the span of `beats`, which keep their times where they are on it."""
    places = line.places(beats)
    slack = min(_NEAR / line.period, 0.2)
    first, last = int(np.ceil(places[0] - slack)), int(np.floor(places[-1] + slack))
    times = line.start + line.period * np.arange(first, last + 1)
    start, new_marks = float(times[0]), np.full(len(times), UNMARKED)
    near = np.abs(places - np.rint(places)) < slack
    index = np.rint(places[near]).astype(np.intp) - first
    times[index], new_marks[index] = beats[near], marks[near]
    return times, new_marks, start


def hold_click(beats: Doubles, marks: Doubles, grid: Grid) -> tuple[Doubles, Doubles, Grid]:
    edges, counts = grid.edges.tolist(), np.diff(grid.edges)
    parts = [
        (beats[first:stop], marks[first:stop], start, period)
        for first, stop, start, period in zip(edges, edges[1:], *grid[1:], strict=False)
    ]
    free, kept = [True] * len(parts), [True] * len(parts)
    for anchor in np.argsort(-counts * grid.periods).tolist():
        if counts[anchor] < _ANCHOR_BEATS or not free[anchor]:
            continue
        line = _Line(*parts[anchor][2:])
        line = _grow(line, counts[anchor] * line.period, beats, marks)
        # Only the stretches within reach are looked at, which keeps a long mix linear.
        reach = [grid.starts[anchor] - _REACH, beats[edges[anchor + 1] - 1] + _REACH]
        low, high = beats[grid.edges[:-1]].searchsorted(reach).tolist()
        low, high = min(low, anchor), max(high, anchor + 1)
        near, own_edges = slice(edges[low], edges[high]), (grid.edges[low : high + 1] - edges[low])
        found = _extent(
            anchor - low, line, beats[near], marks[near], own_edges.tolist(), free[low:high]
        )
        first, last = low + found[0], low + found[1]
        span = slice(edges[first], edges[last + 1])
        free[first : last + 1] = [False] * (last + 1 - first)
        if last > first:
            kept[first + 1 : last + 1] = [False] * (last - first)
            parts[first] = (*_on_line(line, beats[span], marks[span]), line.period)
    times, weights, starts, periods = zip(
        *(p for p, k in zip(parts, kept, strict=True) if k), strict=True
    )
    new_edges = np.cumsum([0, *map(len, times)], dtype=np.int64)
    return (
        np.concatenate(times),
        np.concatenate(weights),
        Grid(new_edges, np.array(starts), np.array(periods)),
    )
