"""The resource probe: the most accurate detector that this machine can run within the budgets."""

from __future__ import annotations

from dataclasses import dataclass

from ..codecs.audio import Audio
from ..core.options import Options
from ..detectors import DETECTORS
from ..detectors.detector import Detector
from . import costs, machine
from .costs import Estimate
from .request import AUTO, Request, named

__all__ = ["Estimate", "Plan", "make_plan"]

# Beat F and downbeat F, from `python -m benchmarks.accuracy`.
SCORES = {"cbd": (0.846, 0.523), "tbd": (0.864, 0.613), "pbd": (0.894, 0.697)}
# A dearer detector must win by one of these margins on the benchmark.
BEAT_MARGIN, DOWNBEAT_MARGIN = 0.02, 0.05


@dataclass(frozen=True, kw_only=True)
class Plan:
    detector: str
    reason: str
    estimates: dict[str, Estimate]  # of the default detectors that read it, and the one asked for
    fits: bool  # whether the chosen one is expected to keep the budgets


def _worth_it(dearer: str, cheaper: str) -> bool:
    beat, downbeat = (new - old for new, old in zip(SCORES[dearer], SCORES[cheaper], strict=True))
    return beat >= BEAT_MARGIN or downbeat >= DOWNBEAT_MARGIN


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


def make_plan(audio: Audio, request: Request, options: Options) -> Plan:
    detectors: list[Detector] = [d for d in DETECTORS.values() if d.reads.is_in(audio)]
    if request.detector != AUTO and (asked := named(request.detector)) not in detectors:
        asked.reads.open(audio, asked.name)  # refuses what it cannot read
        detectors.append(asked)
    whole = (audio.stream or audio.decoder()).estimated_duration()
    part = max(min(options.stop, whole) - options.start, 0.0)
    state = machine.current_state()
    estimates = {d.name: costs.estimate(d.cost, audio, whole, part, state) for d in detectors}
    return choose(estimates, request, state)
