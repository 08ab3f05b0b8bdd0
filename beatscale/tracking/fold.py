"""Excerpts of the music, folded at each metrical level that may be its beat.

The measures come from the features' rows and owe nothing to the network; csrc/tracking/fold.h lists
them. A level is given as the ratio of its tempo to that of the beats.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..core import cpu
from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE
from ..features.rows import Features
from . import _kernels

MIDDLE_BPM = 110.0  # of the default range, from which tempi are counted in octaves


def fold_excerpts(features: Features, beats: Doubles, ratios: Sequence[float], most: int) -> Floats:
    """[excerpt, level, measure] of up to `most` excerpts of 20 s; none for under four beats."""
    kind, rows, origin, *_ = features
    return _kernels.fold_excerpts(
        cpu.avx2, rows, kind.layout, origin, FRAME_RATE, beats, ratios, MIDDLE_BPM, most
    )
