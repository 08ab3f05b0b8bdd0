"""The resource probe: the most accurate detector that this machine can run within the budgets."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..audio.decoders import open_decoder
from ..audio.sniff import MP3, Media
from ..detectors import DEFAULTS, DETECTORS
from ..options import TIME_BUDGET, Options, choice, number
from . import costs, machine
from .costs import Estimate

__all__ = ["AUTO", "Estimate", "Plan", "Request", "check_request", "make_plan"]

AUTO = "auto"
# A dearer detector must win by one of these margins on the benchmark.
BEAT_MARGIN, DOWNBEAT_MARGIN = 0.02, 0.05


class Request(NamedTuple):
    detector: str
    seconds: float
    memory: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    detector: str
    reason: str
    estimates: dict[str, Estimate]  # of the default detectors that read it, and the one asked for
    fits: bool  # whether the chosen one is expected to keep the budgets


def check_request(
    detector: str, time_budget: float | None = TIME_BUDGET, memory_budget: float | None = None
) -> Request:
    return Request(
        choice("detector", detector, [AUTO, *DETECTORS]),
        math.inf if time_budget is None else number("time_budget", time_budget),
        math.inf if memory_budget is None else number("memory_budget", memory_budget),
    )


def _worth_it(dearer: str, cheaper: str) -> bool:
    new, old = DETECTORS[dearer], DETECTORS[cheaper]
    return (
        new.beat_f - old.beat_f >= BEAT_MARGIN or new.downbeat_f - old.downbeat_f >= DOWNBEAT_MARGIN
    )


def choose(estimates: dict[str, Estimate], request: Request, state: machine.State) -> Plan:
    """`estimates` run from the cheapest detector to the dearest."""
    memory = min(request.memory, state.memory)
    fitting = [
        n for n, e in estimates.items() if e.seconds <= request.seconds and e.memory <= memory
    ]
    if request.detector != AUTO:
        name, reason = request.detector, "was asked for"
    elif not fitting:
        name = next(iter(estimates))
        seconds, size = estimates[name]
        reason = (
            f"is the cheapest detector, and none fits the budgets: it needs about {seconds:.2g} s "
            f"and {size / 1e6:.0f} MB, against {request.seconds:g} s and {memory / 1e6:.0f} MB"
        )
    else:
        ladder = fitting[:1]
        for dearer in fitting[1:]:
            if _worth_it(dearer, ladder[-1]):
                ladder.append(dearer)
        name, reason = ladder[-1], "is the most accurate detector that fits the budgets"
        if len(estimates) == 1:
            reason = "is the only detector that reads this format"
        elif state.low_battery and len(ladder) > 1:
            name, reason = ladder[-2], f"is one step down from {name}, as the battery is low"
        elif name != fitting[-1]:
            reason = (
                f"fits the budgets, and {fitting[-1]} is not enough better to be worth its time"
            )
    return Plan(detector=name, reason=f"{name} {reason}", estimates=estimates, fits=name in fitting)


def make_plan(media: Media, request: Request, options: Options) -> Plan:
    if request.detector != AUTO and DETECTORS[request.detector].needs_mp3:
        media.layer3(request.detector)
    whole = (media.stream or open_decoder(media)).estimated_duration()
    part = max(min(options.stop, whole) - options.start, 0.0)
    state = machine.current_state()
    estimates = {
        name: costs.estimate(name, media, whole, part, state)
        for name, detector in DETECTORS.items()
        if name in (*DEFAULTS, request.detector) and (media.format == MP3 or not detector.needs_mp3)
    }
    return choose(estimates, request, state)
