"""Bars: the meter, and each beat's position in its bar.

Positions count from 1, the downbeat. Evidence and costs are log-odds. The best path gains the
evidence for its downbeats and for its meters, and pays for rare meters, for bars that are cut short
and for changes of meter.

The last two costs grow with the evidence that the best bars leave unexplained. Networks that are
unsure of a song will take beat 3 for beat 1 through a whole section. Those that are sure of all the
other bars can be believed about a short one. The more such bars a song has, the less each costs.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles, Floats, Ints
from ..core.options import METERS
from ..network.bars import DOWNBEAT, METER, Heard
from . import _kernels
from .settings import Settings
from .strength import probability

_FEWEST_BEATS = 4  # one bar
# Added to the probabilities of a beat and of a downbeat, so that a beat with no onset gets a
# neutral share, a fifth.
_PRIOR_BEAT, _PRIOR_DOWNBEAT = 0.02, 0.004
_SURE = 3.9  # the most evidence that one network gives one beat, so that no beat decides the bars
_ENTRY_BEATS = 16  # a meter costs so many beats' worth at the outset, since a few bars fit any
_ACCENT_COSTS = np.array([0.1, 0.02, 0.0, 0.1, 0.1, 0.1])  # of each meter, where accents decide


class Evidence(NamedTuple):
    downbeats: Doubles  # for each beat, that it is one
    meters: Floats  # [beat, meter], for the meter of its bar
    costs: Doubles  # of each beat in each meter


class BarPath(NamedTuple):
    """The best positions, with the measures from which their confidence is found."""

    meter: int  # of the most beats
    positions: Ints
    lead: float  # by which the downbeats' mean evidence exceeds that of the next best position
    unexplained: float  # the evidence against the downbeats and for the other beats, for each beat
    odd_bars: int  # that are cut short, or are in another meter than the bar before


class Bars(NamedTuple):
    """As a Result has them."""

    meter: int
    positions: Ints
    confidence: float


def downbeat_odds(peaks: Floats) -> Floats:
    """The beat network's evidence: the share of a beat's probability that is a downbeat's. `peaks`
    are its beat and downbeat logits at each beat."""
    beat, downbeat = probability(peaks).T
    rest = np.maximum(beat - downbeat, 0) + (_PRIOR_BEAT - _PRIOR_DOWNBEAT)
    return np.asarray(np.log((downbeat + _PRIOR_DOWNBEAT) / rest).clip(-_SURE, _SURE))


def weigh_bars(peaks: Floats, heard: Heard, is_compound: bool, fit: Settings) -> Evidence:
    """From both networks. In compound time the beat divides in three, and two beats make 6/8."""
    of_bars = heard.logits[:, DOWNBEAT].clip(-_SURE, _SURE).astype(np.float64)
    downbeats = fit.bar_share * of_bars + (1 - fit.bar_share) * downbeat_odds(peaks)
    duple = fit.compound_cost if is_compound else fit.duple_cost
    costs = np.array([duple, fit.triple_cost, 0, fit.odd_cost, fit.sextuple_cost, fit.odd_cost])
    return Evidence(downbeats, fit.meter_weight * heard.logits[:, METER], costs)


def weigh_accents(accents: Doubles) -> Evidence:
    """Accents, from -1 to 1, take the place of the networks' opinion."""
    meters = np.zeros((len(accents), len(METERS)), np.float32)
    return Evidence(_SURE * accents, meters, _ACCENT_COSTS)


def _best(
    heard: Evidence, meters: Sequence[int], fit: Settings, found: int, doubt: float
) -> BarPath:
    """`found` odd bars share one cost, and each costs `doubt` besides."""
    evidence, costs = heard.downbeats, heard.costs.tolist()
    entries = [
        _ENTRY_BEATS * c if m in meters else np.inf for m, c in zip(METERS, costs, strict=True)
    ]
    odd = fit.short_bar_cost, fit.half_bar_cost, fit.meter_change_cost
    positions, own_meters = _kernels.best_bars(
        evidence - evidence.sum() / len(evidence),
        heard.meters - heard.costs.astype(np.float32),
        np.array(entries),
        *(cost / found + doubt for cost in odd),
    )
    counts = np.bincount(own_meters)
    meter, is_downbeat = int(counts.argmax()), positions == 1
    sums, beats = (np.bincount(positions, w, meter + 1)[1 : meter + 1] for w in (evidence, None))
    means = (sums / np.maximum(beats, 1)).tolist()
    unexplained = float(np.maximum(np.where(is_downbeat, -evidence, evidence), 0).sum())
    ends_oddly = (positions[:-1] != own_meters[1:]) & is_downbeat[1:]
    lead = means[0] - max(means[1:])
    return BarPath(meter, positions, lead, unexplained / len(positions), int(ends_oddly.sum()))


def choose_bars(heard: Evidence, meters: Sequence[int], fit: Settings) -> BarPath | None:
    """In any of `meters`. None for too few beats."""
    if len(heard.downbeats) < min(max(meters), _FEWEST_BEATS):
        return None
    bars = _best(heard, meters, fit, 1, 0.0)
    if not bars.odd_bars:
        return bars
    return _best(heard, meters, fit, bars.odd_bars, fit.odd_bar_doubt * bars.unexplained)


def meters_for(given: int | None) -> tuple[int, ...]:
    return METERS if given is None else (given,)
