"""Plan for a file, and carry the plan out."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from ..codecs.audio import Audio
from ..core.options import Options
from ..detectors import DETECTORS
from ..detectors.detector import Detector
from ..detectors.inputs import PCM
from ..errors import FormatError
from ..network.store import unsure_below, validation_scores
from ..result import Result
from . import costs, machine
from .choice import Course, Merit, choose
from .request import AUTO, Request, named

_OVER_BUDGET = "is the cheapest detector, and none fits the budgets"


def _merit(name: str, for_bars: bool) -> Merit:
    scores = validation_scores(name)
    return Merit(scores.downbeat_f if for_bars else scores.beat_f, unsure_below(name))


def plan_course(audio: Audio, request: Request, options: Options, for_bars: bool = False) -> Course:
    """Detectors are ranked by their beats, or with `for_bars` by their downbeats."""
    detectors: list[Detector] = [d for d in DETECTORS.values() if d.reads.is_in(audio)]
    if len(detectors) > 1 and not audio.has_decoder():
        detectors = [detector for detector in detectors if detector.reads is not PCM]
    merits = {detector.name: _merit(detector.name, for_bars) for detector in detectors}
    if request.detector != AUTO and (asked := named(request.detector)) not in detectors:
        asked.reads.open(audio, asked.name)  # refuses what it cannot read
        detectors.append(asked)
    whole = (audio.stream or audio.decoder()).estimated_duration()
    part = max(min(options.stop, whole) - options.start, 0.0)
    state = machine.current_state()
    estimates = {d.name: costs.estimate(d, audio, whole, part, state) for d in detectors}
    return choose(estimates, merits, request, state, part)


def with_warning(result: Result, warning: str) -> Result:
    return replace(result, warnings=(*result.warnings, warning))


def _with_budget_warning(result: Result, needed: costs.Estimate, request: Request) -> Result:
    """Name the budgets that the caller set and that are missed. `plan` has the estimates."""
    missed = []
    if request.seconds_given and needed.seconds > request.seconds:
        missed.append(f"{request.seconds:g} s")
    if needed.memory > request.memory:
        missed.append(f"{request.memory / 1e6:g} MB")
    warning = f"{result.detector} {_OVER_BUDGET}: it needs more than {' and '.join(missed)}"
    return with_warning(result, warning) if missed else result


def without_machine_state(result: Result) -> Result:
    """The result as it is to be stored: a missed budget tells of the machine, not of the music."""
    kept = tuple(warning for warning in result.warnings if _OVER_BUDGET not in warning)
    return result if kept == result.warnings else replace(result, warnings=kept)


def run(
    job: Callable[[Detector], Result],
    audio: Audio,
    request: Request,
    options: Options,
    for_bars: bool = False,
) -> Result:
    """Give `job` the detector that was asked for, or else the one or two that the probe chooses."""
    if request.detector != AUTO:
        return job(named(request.detector))
    deadline = time.monotonic() + request.seconds
    plan, second, threshold = plan_course(audio, request, options, for_bars)
    result = job(named(plan.detector))
    if not plan.fits:
        return _with_budget_warning(result, plan.estimates[plan.detector], request)
    if second is None or result.bar_confidence >= threshold:
        return result
    if time.monotonic() + plan.estimates[second].seconds <= deadline:
        # A decoder may refuse what our own reader took, and the first result then stands.
        with contextlib.suppress(FormatError):
            return job(named(second))
    return result
