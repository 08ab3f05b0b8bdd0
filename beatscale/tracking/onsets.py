"""Weighted onsets for the graph: the peaks of a beat strength, or anybody's onset times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles, Floats, Ints
from ..core.grid import FRAME_RATE
from ..network.model import TEMPO_FRAMES
from ._curves import pick_peaks
from .settings import Settings
from .strength import Strength

ROW_SECONDS = TEMPO_FRAMES / FRAME_RATE
EDGE_SECONDS = 0.03  # a beat found this far outside the music lies on its edge
_CLOSEST = 0.025  # seconds between two onsets; the paper's onset property
_STRONG_WEIGHT = 6.0


class Onsets(NamedTuple):
    times: Doubles  # rising
    weights: Floats
    rows: Ints  # of ROW_SECONDS each, within which the cost of a tempo is constant
    tempo: Floats | None  # logits of [row, tempo class]


def strength_peaks(strength: Strength, start: float, stop: float, settings: Settings) -> Onsets:
    peaks = np.empty((2, len(strength.logits) // 3 + 1))
    frames, heights = peaks[:, : pick_peaks(strength.logits[:, 0], settings.floor, peaks)]
    times, nearest = strength.origin + frames / FRAME_RATE, np.rint(frames).astype(np.int64)
    keep = strength.audible[nearest] & (times > start - EDGE_SECONDS) & (times < stop)
    weights = np.minimum(heights[keep], settings.ceiling) - settings.floor
    rows = nearest[keep] // TEMPO_FRAMES
    return Onsets(times[keep], weights.astype(np.float32), rows, strength.tempo)


def given_onsets(times: Doubles, strengths: Doubles) -> Onsets:
    """`times` rise, and `strengths` are positive, on any scale."""
    slots = ((times - times[0]) / _CLOSEST).astype(np.int64)
    order = np.lexsort((-strengths, slots))
    keep = order[np.diff(slots[order], prepend=-1) > 0]
    times, strengths = times[keep], strengths[keep]
    weights = _STRONG_WEIGHT * np.minimum(strengths / np.quantile(strengths, 0.8), 1.5)
    rows = ((times - times[0]) / ROW_SECONDS).astype(np.int64)
    return Onsets(times, weights.astype(np.float32), rows, None)
