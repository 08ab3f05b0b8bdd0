"""Bars: the meter, and each beat's position in its bar.

Positions count from 1, the downbeat. Evidence and costs are log-odds.

The bar's length is found first, among 4, 3, 5 and 7, by how far its downbeats stand out. That
cannot tell 2 from 4, nor 6 from 3, which share their downbeats. So it is then asked whether the
middle of a bar of four is a downbeat too, and whether every second downbeat of three is none.

An odd bar has a cost, which grows with the evidence that the best bars leave unexplained. A network
that is unsure of a song will take beat 3 for beat 1 through a whole section; one that is sure of
all the other bars can be believed about a short one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.arrays import Doubles, Floats, Ints
from ..core.options import METERS
from . import _kernels
from .settings import Settings

_FEWEST_BEATS = 4  # one bar
# A beat's evidence comes from the share of its probability that is a downbeat's.
_RULES = {
    # Added to the two probabilities, so that a beat with no onset gets a neutral share, a fifth.
    "prior_beats": 0.02,
    "prior_downbeats": 0.004,
    "least_share": 0.02,  # and as far from 1, so that no one beat decides the bars
}
_SURE = 3.9  # the evidence at that share
_RARE_METER_COST = 3.0  # of 5 or 7, besides the cost for each beat: a few bars fit them by chance
_FASTEST_COMPOUND = 135.0  # BPM: a jig's. A faster beat that divides in three is swing, in four


class Evidence(NamedTuple):
    """Of each beat, that it is a downbeat."""

    values: Doubles
    mean: float
    strength: float  # the sum of the beats' probabilities

    def with_accents(self, accents: Doubles) -> Evidence:
        """`accents`, from -1 to 1, take the place of the network's opinion."""
        return Evidence(_SURE * accents, _SURE * float(accents.mean()), self.strength)


class BarPath(NamedTuple):
    """The best positions, with the evidence from which their confidence is measured."""

    meter: int
    positions: Ints
    means: list[float]  # of the evidence at each position
    contradiction: float  # the evidence against the downbeats, and for the other beats
    odd_bars: int
    heard: Evidence

    @property
    def evidence(self) -> Doubles:
        """Relative to the mean beat."""
        return self.heard.values - self.heard.mean


class Bars(NamedTuple):
    """As a Result has them."""

    meter: int
    positions: Ints
    confidence: float


def weigh_beats(logits: Floats) -> Evidence:
    """`logits` are the beat and downbeat logits at each beat."""
    return Evidence(*_kernels.downbeat_evidence(logits, _RULES))


def _best(heard: Evidence, meters: Sequence[tuple[int, float]], odd_bar_cost: float) -> BarPath:
    """Among meters with their costs."""
    return BarPath(*_kernels.best_bars(heard.values, heard.mean, meters, odd_bar_cost), heard)


def _settled(bars: BarPath, settings: Settings) -> BarPath:
    """With only those odd bars that are worth their full cost."""
    if not bars.odd_bars:
        return bars
    cost = settings.odd_bar_cost + settings.odd_bar_doubt * bars.contradiction
    return _best(bars.heard, [(bars.meter, 0.0)], cost)


def is_compound(subdivision: int | None, tempo: float) -> bool:
    return subdivision == 3 and tempo <= _FASTEST_COMPOUND


def choose_bars(
    heard: Evidence, meters: Sequence[int], settings: Settings, compound: bool = False
) -> BarPath | None:
    """In one of `meters`; None for too few beats. In `compound` time the beat divides in three."""

    def in_meter(meter: int) -> BarPath:
        return _settled(_best(heard, [(meter, 0.0)], settings.odd_bar_cost), settings)

    count = len(heard.values)
    if len(meters) == 1:
        return in_meter(meters[0]) if count >= min(meters[0], _FEWEST_BEATS) else None
    if count < _FEWEST_BEATS:
        return None
    rare = _RARE_METER_COST + settings.rare_meter_cost * count
    costs = ((4, 0.0), (3, settings.triple_cost * count), (5, rare), (7, rare))
    bars = _best(heard, [pair for pair in costs if pair[0] in meters], settings.odd_bar_cost)
    if bars.meter == 4 and 2 in meters:
        least = settings.compound_duple_from if compound else settings.duple_from
        if bars.means[2] > least and bars.means[0] - bars.means[2] < settings.half_bar_contrast:
            return in_meter(2)
    elif bars.meter == 3 and 6 in meters and count >= 2 * 6:
        longer = in_meter(6)
        first, middle = longer.means[0], longer.means[3]
        if middle < settings.sextuple_under and first - middle > settings.half_bar_contrast:
            return longer
    return _settled(bars, settings)


def meters_for(given: int | None) -> tuple[int, ...]:
    return METERS if given is None else (given,)


def place_bars(logits: Floats, meter: int | None, settings: Settings) -> BarPath | None:
    """From the network's logits at each beat alone."""
    return choose_bars(weigh_beats(logits), meters_for(meter), settings)
