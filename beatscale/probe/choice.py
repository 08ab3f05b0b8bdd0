"""Choose a detector from the estimates, the budgets and the scores on validation data."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .costs import Estimate
from .machine import State
from .request import AUTO, Request

# A detector is nearly as good as the best if its F-measure is within this much. On some fifty
# recordings, a smaller difference is noise.
NEARLY = 0.03
# A second detector mends one file whatever its length, but its time grows with that. So beyond this
# many seconds, the confidence under which it follows falls in proportion.
SHORT = 45.0


def sureness(bar_confidence: float, seconds: float) -> float:
    """What is held against the threshold. The confidence of the bars is that of the whole grid,
    so it falls with any doubt about the beats, their level or the bars."""
    return bar_confidence * max(seconds / SHORT, 1.0)


@dataclass(frozen=True, kw_only=True)
class Plan:
    detector: str  # the one that runs first
    reason: str  # why, and what may follow
    estimates: dict[str, Estimate]  # of the default detectors that read it, and the one asked for
    fits: bool  # whether the chosen one is expected to keep the budgets


class Merit(NamedTuple):
    """A detector's standing on validation data."""

    score: float  # an F-measure
    unsure_below: float  # the `sureness` under which the best detector is worth running after it


class Course(NamedTuple):
    """A plan, and the detector that follows if the first one's bar_confidence is too low."""

    plan: Plan
    second: str | None = None
    unsure_below: float = 0.0


def choose(
    estimates: dict[str, Estimate],
    merits: Mapping[str, Merit],
    request: Request,
    state: State,
    seconds_of_audio: float = 0.0,
) -> Course:
    """`estimates` run from the cheapest detector to the dearest."""
    memory = min(request.memory, state.memory)
    fitting = [
        n for n, e in estimates.items() if e.seconds <= request.seconds and e.memory <= memory
    ]

    def only(name: str, reason: str) -> Course:
        fits = name in fitting
        return Course(
            Plan(detector=name, reason=f"{name} {reason}", estimates=estimates, fits=fits)
        )

    if request.detector != AUTO:
        return only(request.detector, "was asked for")
    if not fitting:
        name = next(iter(estimates))
        seconds, size = estimates[name]
        return only(
            name,
            f"is the cheapest detector, and none fits the budgets: it needs about {seconds:.2g} s "
            f"and {size / 1e6:.0f} MB, against {request.seconds:g} s and {memory / 1e6:.0f} MB",
        )
    if len(estimates) == 1:
        return only(fitting[0], "is the only detector that can read this file")

    best = max(fitting, key=lambda name: merits[name].score)
    margin = 0.0 if request.seconds == math.inf else NEARLY
    first = next(name for name in fitting if merits[name].score >= merits[best].score - margin)
    if state.low_battery and first != fitting[0]:
        cheaper = fitting[fitting.index(first) - 1]
        return only(cheaper, f"is one step down from {first}, as the battery is low")
    if first == best:
        return only(first, "is the most accurate detector that fits the budgets")

    reason = f"is the cheapest detector that is nearly as good as {best}, which"
    if state.low_battery:
        return only(first, f"{reason} will not follow, as the battery is low")
    if estimates[first].seconds + estimates[best].seconds > request.seconds:
        return only(first, f"{reason} will not follow, as the budget has no time for both")
    threshold = merits[first].unsure_below
    least = threshold / sureness(1.0, seconds_of_audio)
    plan = only(first, f"{reason} follows if its bar_confidence is under {least:.2g}").plan
    return Course(plan, best, least)
