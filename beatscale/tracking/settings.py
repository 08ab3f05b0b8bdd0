"""Each detector's constants that are fitted on validation data; training writes them."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

from ..network.model import WEIGHTS


class Settings(NamedTuple):
    """Costs and weights are in units of the network's log-odds."""

    floor: float = -4.0  # peaks below this logit are no onsets; an onset weighs its height above
    ceiling: float = 2.0  # the logit beyond which an onset gains no more
    beat_cost: float = 0.5  # of every beat, as a share of a strong onset's weight
    jitter: float = 0.015  # seconds by which an onset strays from its beat
    change_cost: float = 1.0  # of a change of tempo by 2% between two onsets
    jump_cost: float = 25.0  # of any change of tempo
    shift_cost: float = 10.0  # of any change of phase
    tempo_weight: float = 0.5  # per second, of the network's own estimate of the tempo
    prior_weight: float = 0.5  # per second, at an octave from `usual_bpm`
    usual_bpm: float = 115.0
    odd_bar_cost: float = 7.0
    triple_cost: float = 0.02  # per beat in a meter of 3, which is the rarer one
    confidence: tuple[float, ...] = ()  # coefficients of the logistic models in confidence.py
    bar_confidence: tuple[float, ...] = ()


def read_settings(name: str) -> dict[str, Any]:
    import json

    with open(f"{WEIGHTS}/{name}.json", encoding="utf-8") as file:  # noqa: PTH123 (slow import)
        return {k: tuple(v) if isinstance(v, list) else v for k, v in json.load(file).items()}


@functools.cache
def load(name: str) -> Settings:
    return Settings(**read_settings(name))
