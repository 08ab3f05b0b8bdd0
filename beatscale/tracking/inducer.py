"""The inducer: onsets in, beats and their grid out."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Doubles
from .click import hold_click
from .graph import Costs, Path, best_path, make_costs
from .grid import LONGEST_BREAK, UNMARKED, Beats, fit_grid, steady
from .onsets import Onsets
from .settings import Settings
from .tempo import BARRED, lapse_rates, other_level_rates

_SPARE_LAPSES = 4
_RANGE_SLACK = 1.005


def _fill(onsets: Onsets, path: Path, costs: Costs) -> tuple[Doubles, Doubles]:
    """The path's onsets and the beats that it skipped, with how well each is marked."""
    times, weights = onsets.times[path.onsets], onsets.weights[path.onsets].astype(np.float64)
    gaps = np.diff(times)
    steps = np.maximum(np.rint(gaps / costs.lapses[path.lapses[1:]]), 1)
    # Over a long gap a lapse is too coarse to count by, so take the beats before it.
    for i in np.flatnonzero(steps[1:] > 6) + 1:
        period = np.median(gaps[max(i - 16, 0) : i] / steps[max(i - 16, 0) : i])
        if gaps[i] <= LONGEST_BREAK and abs(period / costs.lapses[path.lapses[i + 1]] - 1) < 0.05:
            steps[i] = np.rint(gaps[i] / period)
    steps[gaps > LONGEST_BREAK] = 1
    places = np.concatenate([[0], steps.cumsum()]).astype(np.intp)
    marks = np.full(places[-1] + 1, UNMARKED)
    marks[places] = np.maximum((weights / weights.max()) ** 2, UNMARKED)
    return np.interp(np.arange(len(marks)), places, times), marks


def _induce(onsets: Onsets, costs: Costs, settings: Settings) -> Beats:
    rates = lapse_rates(onsets, costs.lapses, settings)
    path = best_path(onsets.times, onsets.weights, costs, rates, onsets.rows)
    penalties = other_level_rates(onsets, path, costs.lapses, len(rates))
    if penalties is not None:
        # The second path need only try lapses near those of the first that are not barred.
        kept = path.lapses[penalties[onsets.rows[path.onsets], path.lapses] < BARRED]
        kept = kept if len(kept) else path.lapses
        part = slice(max(kept.min() - _SPARE_LAPSES, 0), kept.max() + _SPARE_LAPSES + 1)
        costs = costs._replace(lapses=costs.lapses[part], edges=costs.edges[:, part].copy())
        rates = rates[:, part] + penalties[:, part]
        path = best_path(onsets.times, onsets.weights, costs, rates, onsets.rows)
    if len(path.onsets) < 2:
        return Beats(np.zeros(0), None)
    beats, marks = _fill(onsets, path, costs)
    grid = fit_grid(beats, marks)
    if len(grid.starts) > 1:
        beats, marks, grid = hold_click(beats, marks, grid)
    return Beats(steady(beats, marks, grid), grid)


def induce_beats(onsets: Onsets, min_bpm: float, max_bpm: float, settings: Settings) -> Beats:
    """No beats, unless the onsets make two or more."""
    if len(onsets.times) < 2:
        return Beats(np.zeros(0), None)
    beats = _induce(onsets, make_costs(min_bpm, max_bpm, settings), settings)
    # Edges are lenient, so a tempo just outside the range can pass for its end: then shun that end.
    if beats.grid is not None and max_bpm > 1.25 * min_bpm:
        if beats.grid.tempo > max_bpm * _RANGE_SLACK:
            return _induce(onsets, make_costs(min_bpm, max_bpm / 1.12, settings), settings)
        if beats.grid.tempo < min_bpm / _RANGE_SLACK:
            return _induce(onsets, make_costs(min_bpm * 1.12, max_bpm, settings), settings)
    return beats
