"""The settings that each detector stores with its weights.

Training fits some of them on validation clips and keeps these defaults for the others;
docs/inducer.md says which.
"""

from __future__ import annotations

from typing import NamedTuple


class Settings(NamedTuple):
    """Costs and weights are in units of the network's log-odds."""

    floor: float = -4.0  # peaks below this logit are no onsets; an onset weighs its height above
    ceiling: float = 2.0  # the logit beyond which an onset gains no more
    beat_cost: float = 0.5  # of every beat, as a share of a strong onset's weight
    jitter: float = 0.015  # seconds by which an onset strays from its beat
    change_cost: float = 1.0  # of a change of tempo by one lapse (2.2%) between two onsets
    jump_cost: float = 25.0  # of a change of tempo, however large
    shift_cost: float = 10.0  # of a change of phase, however large
    tempo_weight: float = 0.5  # per second, times the log-odds of the network against the tempo
    prior_weight: float = 0.5  # per second, at an octave from `usual_bpm`
    usual_bpm: float = 115.0  # near the tempo that listeners prefer to tap
    odd_bar_cost: float = 7.0  # of each bar that is cut short
    odd_bar_doubt: float = 1.0  # more, for each unit of evidence that the bars leave unexplained
    triple_cost: float = 0.02  # per beat in a meter of 3, which is the rarer one
    rare_meter_cost: float = 0.1  # per beat in a meter of 5 or 7
    duple_from: float = 2.0  # mean evidence on the third of four beats, from which the meter is 2
    compound_duple_from: float = 0.0  # the same where the beat divides in three: 6/8 is common
    sextuple_under: float = -1.0  # mean evidence on the fourth of six, under which the meter is 6
    half_bar_contrast: float = 1.5  # by which the middle of a bar of 4 or 6 lies under its start
    # Coefficients of the softmax in level.py. These keep the inducer's level.
    level: tuple[float, ...] = (1.0, 0.0, 0.0, 0.0, 0.0)
    confidence: tuple[float, ...] = ()  # coefficients of the logistic models in confidence.py
    bar_confidence: tuple[float, ...] = ()
    tempo_confidence: tuple[float, ...] = ()  # that one of the levels has the right tempo
