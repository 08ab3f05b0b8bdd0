"""What each second at each lapse costs: this is where the metrical level is decided.

A rate is a cost per second, in log-odds; rates are held as [slot, lapse]. A distance is a number of
lapses, up or down. Lapses are spaced by equal ratios, so a distance stands for a ratio of tempi.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles, Floats
from ..network.heads import tempo_class
from . import _kernels
from .graph import Path, make_costs
from .onsets import SLOT_SECONDS, Onsets
from .settings import Settings


class Level(NamedTuple):
    """Another metrical level than the prevailing one."""

    ratio: float  # of the faster tempo to the slower
    width: float  # the share by which a ratio may miss that one
    rate: float  # that is added there, once a path has strayed to it


_BARRED = 30.0  # a rate that no evidence outweighs
# Double time is the same tempo by convention. Real changes by 3:2 and 4:3 occur, and their evidence
# outweighs a small rate.
_OTHER_LEVELS = (
    Level(2, 0.06, _BARRED),
    Level(3, 0.06, _BARRED),
    Level(3 / 2, 0.04, 1.0),
    Level(4 / 3, 0.03, 0.5),
)
_PENALTY_WIDTHS = 2.5  # a level's rate applies this much more widely, or a path would dodge it
ONE_LEVEL = 1.25  # the ratio to a tempo within which no other level lies: under 4:3
_SLIGHT_COST = 10.0  # log-odds over a whole path; less would hardly change it
_SPARE_LAPSES = 4  # that a second path may use on either side of the first one's: 9% of the tempo

_LARGEST_DOUBT = 5.0  # log-odds by which the network may speak against a tempo, as it can be wrong
_SONG_SLOTS = round(600 / SLOT_SECONDS)  # a level holds for ten minutes, so that a mix can move on
_SURVEY = {
    "song_slots": _SONG_SLOTS,
    "update_slots": _SONG_SLOTS // 16,  # in a mix, the prevailing tempo is found anew every 37 s
    "same_lapses": 1,  # on either side are the same tempo: a path wavers between neighbours
    "most_beats": 4.0,  # for which an edge counts, since a long gap says little of the tempo
}


class TempoRange:
    """The lapses between two tempi, with all that depends on them alone."""

    def __init__(self, min_bpm: float, max_bpm: float, settings: Settings) -> None:
        self.settings = settings
        self.costs = make_costs(min_bpm, max_bpm, settings)
        lapses = self.costs.lapses
        self._prior_rates = settings.prior_weight * np.log2(60 / lapses / settings.usual_bpm) ** 2
        self._classes = tempo_class(60 / lapses)
        # For each other level: the distances that are on it, and its penalty at every distance.
        self._levels: list[tuple[Level, slice, Floats]] = []
        for level in _OTHER_LEVELS:
            widths = (np.log(lapses / lapses[0]) - math.log(level.ratio)) / level.width
            distances = slice(*widths.searchsorted([-1, 1]).tolist())
            penalties = np.where(np.abs(widths) < _PENALTY_WIDTHS, level.rate, 0)
            self._levels.append((level, distances, penalties.astype(np.float32)))

    def rates(self, onsets: Onsets) -> Floats:
        """A second costs its beats, its tempo's rarity, and the network's doubt of that tempo."""
        beat_cost = self.settings.beat_cost * _strong_weight(onsets)
        base: Doubles = beat_cost / self.costs.lapses + self._prior_rates
        if onsets.tempo is None:
            return np.tile(base.astype(np.float32), (onsets.slots[-1] + 1, 1))
        weight = self.settings.tempo_weight
        return _kernels.slot_rates(onsets.tempo, base, self._classes, weight, _LARGEST_DOUBT)

    def near(self, bpm: float) -> range:
        """The lapses that follow only the metrical level at `bpm`; none far outside the range."""
        period = 60 / bpm
        return range(*self.costs.lapses.searchsorted([period / ONE_LEVEL, period * ONE_LEVEL]))

    def hold_level(self, onsets: Onsets, path: Path, rates: Floats) -> range | None:
        """If `path` strays from its prevailing metrical level, raise `rates` where it strayed to,
        and return the lapses that a second path has to try."""
        lapses = self.costs.lapses
        prevailing, spent = _kernels.survey_levels(onsets, path, lapses, len(rates), _SURVEY)
        seconds = spent.tolist()
        strayed = [
            penalties
            for level, distances, penalties in self._levels
            if level.rate * sum(seconds[distances]) > _SLIGHT_COST
        ]
        if not strayed:
            return None
        penalties = functools.reduce(np.maximum, strayed)
        _kernels.add_penalties(rates, prevailing, penalties)
        kept = _kernels.lapses_under(onsets, path, prevailing, penalties, _BARRED)
        lowest, highest = kept or (path.lapses.min(), path.lapses.max())
        return range(max(lowest - _SPARE_LAPSES, 0), min(highest + _SPARE_LAPSES + 1, len(lapses)))


def _strong_weight(onsets: Onsets) -> float:
    """The mean of the heaviest onsets, about one for each second. A beat's cost is a share of this,
    so that beats are cheaper where the network is hesitant."""
    seconds = math.ceil(onsets.times[-1] - onsets.times[0] + 0.5)
    return _kernels.mean_of_largest(onsets.weights, min(seconds, len(onsets.times)))
