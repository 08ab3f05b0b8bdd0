"""From beat times to stretches of constant tempo, and to one tempo for the whole."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles, Ints
from ._curves import smooth, straight_stretches

TOLERANCE = 0.016  # seconds by which a run of beats may leave its stretch's grid
LONGEST_BREAK = 12.0  # seconds through which beats are filled in
UNMARKED = 0.02  # the weight of a filled-in beat when curves are fitted
_STIFFNESS = 3.0
_CLICK_BEATS, _CLICK_SLACK = 48, 0.008  # so long a stretch knows better than any one of its beats
_SAME_TEMPO = 0.05


class Grid(NamedTuple):
    edges: Ints  # stretch i holds the beats from edges[i] up to edges[i + 1]
    starts: Doubles  # seconds
    periods: Doubles

    @property
    def counts(self) -> Ints:
        return self.edges[1:] - self.edges[:-1]

    @property
    def tempo(self) -> float:
        """The prevailing tempo: the mean of the stretches near the median one."""
        lengths = self.counts * self.periods
        longest = lengths.argmax()
        if lengths[longest] > lengths.sum() / 2:
            return float(60 / self.periods[longest])
        order = self.periods.argsort()
        median = self.periods[order[np.searchsorted(lengths[order].cumsum(), lengths.sum() / 2)]]
        near = np.abs(self.periods / median - 1) < _SAME_TEMPO
        return float(60 * self.counts[near].sum() / lengths[near].sum())


class Beats(NamedTuple):
    times: Doubles
    grid: Grid | None  # None for fewer than two beats


def fit_grid(beats: Doubles, weights: Doubles) -> Grid:
    """`weights`, above 0 and up to 1, say how well each of two or more beats is marked."""
    edges, lines = np.empty(len(beats) + 1, np.int64), np.empty((len(beats), 2))
    found = straight_stretches(beats, weights, TOLERANCE, edges, lines)
    return Grid(edges[: found + 1], lines[:found, 0], lines[:found, 1])


def steady(beats: Doubles, weights: Doubles, grid: Grid) -> Doubles:
    """Even out the jitter of single beats, but no sudden change of tempo or phase."""
    intervals = np.diff(beats)
    stiffness = np.zeros(len(beats))
    stiffness[1:-1] = _STIFFNESS * (np.abs(np.diff(intervals)) < 0.06 + 0.04 * intervals[1:])
    stiffness[grid.edges[1:-1]] = stiffness[grid.edges[1:-1] - 1] = 0
    offsets = np.empty(len(beats))
    smooth(beats - beats[0], weights, stiffness, np.empty((4, len(beats) + 2)), offsets)
    # A well-marked beat hardly moves, and none so far that it could pass another.
    limit = np.minimum(0.008 + 0.06 * (1 - weights), 0.25 * intervals.min())
    beats = beats + np.clip(offsets + beats[0] - beats, -limit, limit)
    for i in np.flatnonzero(grid.counts >= _CLICK_BEATS):
        part = beats[grid.edges[i] : grid.edges[i + 1]]
        line = grid.starts[i] + grid.periods[i] * np.arange(len(part))
        part[1:-1] = np.clip(part, line - _CLICK_SLACK, line + _CLICK_SLACK)[1:-1]
    return np.asarray(beats)
