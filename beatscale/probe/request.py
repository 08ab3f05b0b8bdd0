"""What a caller asks of the probe: a detector by name or `auto`, and the budgets."""

from __future__ import annotations

import math
from typing import NamedTuple

from .. import published
from ..core.options import TIME_BUDGET, Default, choice, number
from ..detectors import DETECTORS
from ..detectors.detector import Detector

AUTO = "auto"
DETECTOR_NAMES = (*DETECTORS, *published.NAMES)


class Request(NamedTuple):
    detector: str
    seconds: float
    memory: float  # bytes
    seconds_given: bool = True  # the default only guides the choice, and promises nothing


def check_request(
    detector: str, time_budget: float | None = TIME_BUDGET, memory_budget: float | None = None
) -> Request:
    return Request(
        choice("detector", detector, [AUTO, *DETECTOR_NAMES]),
        math.inf if time_budget is None else number("time_budget", time_budget),
        math.inf if memory_budget is None else number("memory_budget", memory_budget),
        not isinstance(time_budget, Default),
    )


def named(name: str) -> Detector:
    """`name` is one of DETECTOR_NAMES."""
    return DETECTORS.get(name) or published.methods()[name]
