"""The last step to bars in two papers: they start on the beats where the spectrum changes most."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Doubles
from ..tracking.bars import Bars


def choose_phase(changes: Doubles, meter: int, first: int = 0) -> Bars | None:
    """The one phase whose beats' `changes` add up to most, over the whole bars.

    `changes` start at beat `first`. The confidence is the margin by which the phase leads the next.
    """
    sums = changes[: len(changes) // meter * meter].reshape(-1, meter).sum(axis=0)
    second, best = np.sort(sums)[-2:]
    if not best > 0:
        return None
    positions = (np.arange(-first, len(changes)) - sums.argmax()) % meter + 1
    return Bars(meter, positions, float((best - second) / best))
