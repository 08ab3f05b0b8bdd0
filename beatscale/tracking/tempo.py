"""What each second at each lapse costs: this is where the metrical level is decided.

A rate is a cost per second, in log-odds; rates are held as [slot, lapse]. A course is the logarithm
of the beat period at each of a path's vertices, so that a ratio of tempi is a difference.
"""

from __future__ import annotations

import collections
import itertools
import math

import numpy as np

from ..core.arrays import Doubles, Floats
from ..network.heads import tempo_class
from ._kernels import CHANGE_REACH, slot_rates
from .graph import Path, best_path, make_costs
from .onsets import Onsets
from .settings import Settings

ONE_LEVEL = 1.25  # the ratio to a tempo within which no other level lies: under 4:3
_LEVELS = tuple(math.log(ratio) for ratio in (1, 2, 1 / 2, 3, 1 / 3, 3 / 2, 2 / 3, 4 / 3, 3 / 4))
_ON_LEVEL = 0.1  # by which a jump may miss a level's ratio, since the tempo may be on the move
_INSIDE = 0.9  # the share of a course that must lie in the range, which allows for stray passages
_BARRED = 30.0  # a rate that no evidence outweighs
# Double time is the same tempo by convention. Real changes by 3:2 and 4:3 occur, so a path may
# leave its level by a smaller ratio than this, at a rate that their evidence outweighs.
_UNDER_DOUBLE, _CROSSING = 1.7, 1.0


class TempoRange:
    """The lapses between two tempi, with all that depends on them alone."""

    def __init__(self, min_bpm: float, max_bpm: float, settings: Settings) -> None:
        self.settings = settings
        self.costs = make_costs(min_bpm, max_bpm, settings)
        lapses = self.costs.lapses
        self._logs = np.log(lapses)
        self._rarity = settings.prior_weight * np.log2(60 / lapses / settings.usual_bpm) ** 2
        # Row i has a 1 for every lapse below lapse i.
        self._below = np.tri(len(lapses) + 1, len(lapses), -1, np.float32)
        self._places = tempo_class(60 / lapses)

    def rates(self, onsets: Onsets) -> Floats:
        """A second costs its beats, its tempo's rarity, and the network's doubt of that tempo."""
        # A beat costs a share of the heaviest onsets' mean, taking about one onset for each second,
        # so that beats are cheaper where the network is hesitant.
        strong = np.sort(onsets.weights)[-math.ceil(onsets.times[-1] - onsets.times[0] + 0.5) :]
        beat_cost = self.settings.beat_cost * float(strong.sum()) / len(strong)
        base = beat_cost / self.costs.lapses + self._rarity
        if onsets.tempo is None:
            return np.tile(base.astype(np.float32), (onsets.slots[-1] + 1, 1))
        return slot_rates(onsets.tempo, self._places, base, self.settings.tempo_weight)

    def path(self, onsets: Onsets, near: float | None) -> Path:
        """The best path that keeps one metrical level: that of `near` BPM, if it is given."""
        rates = self.rates(onsets)
        path = best_path(onsets, self.costs, rates)
        jumps = (np.abs(path.lapses[1:] - path.lapses[:-1]) > CHANGE_REACH).nonzero()[0] + 1
        if len(jumps) and (held := self._at_one_level(onsets, path, jumps.tolist())) is not None:
            path = self._along(onsets, rates, _by_slot(onsets, path, held, len(rates)), _CROSSING)
        if near is None:
            return path
        guide = _by_slot(onsets, path, self._logs[path.lapses], len(rates))
        return self._along(onsets, rates, guide + (math.log(60 / near) - _median(guide)), _BARRED)

    def _along(self, onsets: Onsets, rates: Floats, guide: Doubles, crossing: float) -> Path:
        """The best path at the level of a course. Off that level, `crossing` is added to its rates,
        and it cannot go as far as double or half time."""
        guide = guide.clip(self._logs[0], self._logs[-1])
        lowest, highest = np.minimum(guide[:-2], guide[2:]), np.maximum(guide[:-2], guide[2:])
        for ratio, rate in ((ONE_LEVEL, crossing), (_UNDER_DOUBLE, _BARRED)):
            firsts = self._logs.searchsorted(lowest - math.log(ratio))
            stops = self._logs.searchsorted(highest + math.log(ratio))
            rates = rates + rate * (self._below[firsts] + 1 - self._below[stops])
            if rate == _BARRED:
                break
        return best_path(onsets, self.costs, rates, range(firsts.min(), stops.max()))

    def _at_one_level(self, onsets: Onsets, path: Path, jumps: list[int]) -> Doubles | None:
        """The path's course with each jump to another level undone; None if it has no such jump.
        A tempo that reaches another level gradually has really changed."""
        held = self._logs[path.lapses]
        runs = [held[first:stop] for first, stop in itertools.pairwise([0, *jumps, len(held)])]
        middles = [_median(run) for run in runs]
        seconds = np.diff(onsets.times[path.onsets[[0, *jumps, -1]]]).tolist()
        main = seconds.index(max(seconds))
        steady = _median(np.abs(runs[main] - middles[main])) < _ON_LEVEL / 2
        time_at = collections.defaultdict(float, {0.0: seconds[main]})
        for i in (*range(main + 1, len(runs)), *range(main - 1, -1, -1)):
            # A run goes on from its neighbour's tempo, or it comes back to a steady main tempo.
            step = runs[i - 1][-1] - runs[i][0] if i > main else runs[i + 1][0] - runs[i][-1]
            gaps = (float(step), middles[main] - middles[i]) if steady else (float(step),)
            miss, shift = min((abs(gap - level), level) for gap in gaps for level in _LEVELS)
            shift = shift if miss < _ON_LEVEL else 0.0
            runs[i] += shift
            time_at[shift] += seconds[i]
        if len(time_at) == 1:
            return None
        # The level is the one that was heard for longest, of those at which the range holds it.
        lowest, highest = self._logs[0] - _ON_LEVEL, self._logs[-1] + _ON_LEVEL
        levels = [held - shift for shift in sorted(time_at, key=lambda shift: -time_at[shift])]
        fits = (one for one in levels if ((one > lowest) & (one < highest)).mean() > _INSIDE)
        return next(fits, levels[0])


def _by_slot(onsets: Onsets, path: Path, course: Doubles, slots: int) -> Doubles:
    """A path's course in each slot, and in one more at either end."""
    return np.asarray(np.interp(np.arange(-1, slots + 1), onsets.slots[path.onsets], course))


def _median(values: Doubles) -> float:
    return float(np.sort(values)[len(values) // 2])
