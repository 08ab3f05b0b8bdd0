"""Weighted onsets for the graph: the peaks of a beat strength, or anybody's onset times.

Times are seconds, and weights are log-odds. A slot is the 1.25 s that share one of the network's
tempo estimates.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles, Floats, Ints
from ..core.grid import FRAME_RATE
from ..features.rows import Features
from ..network.model import TEMPO_FRAMES
from . import _kernels
from .settings import Settings
from .strength import Strength

SLOT_SECONDS = TEMPO_FRAMES / FRAME_RATE
_EARLY = 0.03  # seconds by which the peak of a beat on the very start may come before it
_CLOSEST = 0.025  # seconds within which given onsets are one; Zhu and Wang's onset property
# Within 50 ms of a release, the level rises by at most 3 dB and falls by over 24 dB.
_RELEASE_FRAMES, _RELEASE_RISE, _RELEASE_FALL = 4, 4, 32

# Given strengths are scaled to the weights of a network's onsets, for which the costs are set.
_STRONG_QUANTILE = 0.8  # of the strengths: a strong onset, yet no outlier
_STRONG_WEIGHT = 6.0  # of that onset: what a network's weighs at the ceiling
_STRONGEST = 1.5  # times that weight at most, so that one accent cannot pay for a change of phase


class Onsets(NamedTuple):
    times: Doubles  # rising
    weights: Floats
    slots: Ints  # in which each lies
    tempo: Floats | None  # logits of [slot, tempo class]; None without a network
    sharpness: Floats | None = None  # of each peak, in logits: a blunt one is badly placed


def _is_release(features: Features, time: float) -> bool:
    """Whether the sound stops here. Notes that are cut off one beat after the last make a click,
    which a network may take for one more beat."""
    frame = round((time - features.origin) * FRAME_RATE)
    levels = features.rows[max(frame - _RELEASE_FRAMES, 0) : frame + _RELEASE_FRAMES, -1].tolist()
    if len(levels) < 2 * _RELEASE_FRAMES:
        return False
    before, after = max(levels[: _RELEASE_FRAMES - 1]), levels[_RELEASE_FRAMES - 1 :]
    return bool(max(after) <= before + _RELEASE_RISE and after[-1] < before - _RELEASE_FALL)


def strength_peaks(strength: Strength, start: float, stop: float, settings: Settings) -> Onsets:
    """The audible peaks of the beat logit between two times."""
    rules = {
        "floor": settings.floor,
        "ceiling": settings.ceiling,
        "earliest": start - _EARLY,
        "latest": stop,
        "slot_frames": TEMPO_FRAMES,
    }
    logits, tempo, audible, origin, _ = strength
    times, weights, slots, sharp = _kernels.pick_onsets(logits, origin, FRAME_RATE, audible, rules)
    if len(times) and _is_release(strength.features, float(times[-1])):
        times, weights, slots, sharp = times[:-1], weights[:-1], slots[:-1], sharp[:-1]
    return Onsets(times, weights, slots, tempo, sharp)


def given_onsets(times: Doubles, strengths: Doubles) -> Onsets:
    """`times` rise, and `strengths` are positive, on any scale."""
    bins = ((times - times[0]) / _CLOSEST).astype(np.int64)
    order = np.lexsort((-strengths, bins))
    strongest_in_bin = order[np.diff(bins[order], prepend=-1) > 0]
    times, strengths = times[strongest_in_bin], strengths[strongest_in_bin]
    strong = np.quantile(strengths, _STRONG_QUANTILE)
    weights = _STRONG_WEIGHT * np.minimum(strengths / strong, _STRONGEST)
    slots = ((times - times[0]) / SLOT_SECONDS).astype(np.int64)
    return Onsets(times, weights.astype(np.float32), slots, None)
