"""From a path to beats: its onsets, and the beats that its edges skip, spaced evenly.

Times are seconds. A beat's mark is its onset's weight as a share of the heaviest one's, squared.
"""

from __future__ import annotations

from ..core.arrays import Doubles
from . import _kernels
from .graph import Path
from .grid import LONGEST_BREAK, SAME_TEMPO, UNMARKED
from .onsets import Onsets

_RULES = {
    "longest_break": LONGEST_BREAK,
    "unmarked": UNMARKED,
    # Lapses are too coarse to count more beats than this in one edge. A longer edge is counted by
    # the median period of the edges before it, if that is the same tempo as its lapse.
    "sure_steps": 6,
    "recent_edges": 16,  # four bars, in which a few stray onsets do not move the median
    "same_tempo": SAME_TEMPO,
}


def fill_beats(onsets: Onsets, path: Path, lapses: Doubles) -> tuple[Doubles, Doubles]:
    """The times and marks of the beats, for a path of two or more onsets."""
    return _kernels.fill_beats(onsets, path, lapses, _RULES)
