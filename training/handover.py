"""Fit the confidence under which `auto` hands a file over to the best detector."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

THRESHOLDS = np.linspace(0, 1, 11).round(1)  # finer steps would fit the noise of so few files
# The mean F that `auto` may lose to the best detector. Half of what is promised, since the
# threshold is fitted on the files that it is scored on.
ALLOWED_LOSS = 0.005


class Outcomes(NamedTuple):
    """Of one detector, for each clip or song."""

    beat_f: np.ndarray
    confidence: np.ndarray


class Handover(NamedTuple):
    unsure_below: float
    beat_f: float  # of the two detectors together
    share: float  # of the files, which are handed over


def fit_handovers(found: Mapping[str, Outcomes]) -> dict[str, Handover]:
    """For each detector, the lowest threshold that keeps it within ALLOWED_LOSS of the best."""
    best = max((own.beat_f for own in found.values()), key=np.mean)
    fitted = {}
    for name, own in found.items():
        for threshold in THRESHOLDS.tolist():
            unsure = own.confidence < threshold
            together = float(np.where(unsure, best, own.beat_f).mean())
            fitted[name] = Handover(threshold, together, float(unsure.mean()))
            if together >= best.mean() - ALLOWED_LOSS:
                break
    return fitted
