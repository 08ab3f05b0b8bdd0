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
    bar_share: float = 0.5  # of the bar network in the evidence for a downbeat
    meter_weight: float = 0.1  # of its logits of the meter, for each beat
    # The costs of each beat in a meter, against one of four.
    duple_cost: float = 0.6
    compound_cost: float = 0.3  # of two where the beat divides in three: 6/8 is common
    triple_cost: float = 0.02
    odd_cost: float = 0.05  # of five or seven
    sextuple_cost: float = 0.05
    short_bar_cost: float = 8.0
    half_bar_cost: float = 6.0
    meter_change_cost: float = 10.0
    odd_bar_doubt: float = 100.0  # more for those three, for each beat's unexplained evidence
    level: tuple[float, ...] = (0.2, 0.5)  # coefficients of the softmax in level.py
    confidence: tuple[float, ...] = ()  # coefficients of the logistic models in confidence.py
    bar_confidence: tuple[float, ...] = ()
    tempo_confidence: tuple[float, ...] = ()  # that one of the levels has the right tempo
