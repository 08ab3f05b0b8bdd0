"""Lost frames and granules, as runs of consecutive numbers."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..core import limits
from ..core.arrays import Ints

Runs = list[tuple[int, int]]  # each one's first number, and the one after its last
_SHORTEST_FRAME = 0.024  # seconds
MAX_FRAMES = int(limits.MAX_CONCEAL_SECONDS / _SHORTEST_FRAME)
_MOST_ENTRIES = 4 * MAX_FRAMES  # leaves room for repeated numbers, and stops an endless iterator


def find_runs(numbers: Ints) -> Runs:
    """The runs in rising `numbers`."""
    parts = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return [(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]


def check_lost(lost: Iterable[int]) -> Runs:
    """Frame numbers in any order, or a mask with an entry for each frame."""
    wrong = ValueError(f"lost must be whole frame numbers from 0 to {MAX_FRAMES:,}")
    if not isinstance(lost, Iterable) or isinstance(lost, str | bytes):
        raise wrong
    frames = np.array([frame for frame, _ in zip(lost, range(_MOST_ENTRIES), strict=False)])
    if not frames.size:
        return []
    if frames.dtype == np.bool_ and frames.ndim == 1:
        return find_runs(np.flatnonzero(frames))
    if frames.dtype.kind not in "iu" or frames.ndim != 1:
        raise wrong
    if frames.min() < 0 or frames.max() > MAX_FRAMES:
        raise wrong
    return find_runs(np.unique(frames).astype(np.int64))
