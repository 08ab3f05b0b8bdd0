"""Fit the threshold under which `auto` hands a file over to the best detector."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

THRESHOLDS = np.linspace(0, 1, 11).round(1)  # finer steps would fit the noise of so few files
# The mean score that `auto` may lose to the best detector. Half of what is promised, since the
# threshold is fitted on the files that it is scored on.
ALLOWED_LOSS = 0.005
# Of whole songs' seconds, the share that may be handed over. With more, `auto` would be too slow.
MOST_HANDED_OVER = 0.04


class Outcomes(NamedTuple):
    """Of one detector, for each clip or song."""

    score: np.ndarray
    sureness: np.ndarray
    song_seconds: np.ndarray | float = 0.0  # 0 for a clip


class Handover(NamedTuple):
    unsure_below: float
    score: float  # of the two detectors together
    share: float  # of the files, which are handed over


def fit_handovers(found: Mapping[str, Outcomes]) -> dict[str, Handover]:
    """For each detector, the lowest threshold that keeps it within ALLOWED_LOSS of the best, or the
    highest that there is time for."""
    best = max((own.score for own in found.values()), key=np.mean)
    fitted = {}
    for name, own in found.items():
        for threshold in THRESHOLDS.tolist():
            unsure = own.sureness < threshold
            if np.sum(own.song_seconds * unsure) > MOST_HANDED_OVER * np.sum(own.song_seconds):
                break
            together = float(np.where(unsure, best, own.score).mean())
            fitted[name] = Handover(threshold, together, float(unsure.mean()))
            if together >= best.mean() - ALLOWED_LOSS:
                break
    return fitted
