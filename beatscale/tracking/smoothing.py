"""Even out the jitter of single beats, but no sudden change of tempo or phase. Times are seconds.

Each beat is held to its onset by its mark, and each change of interval is resisted by a stiffness:
Whittaker's smoother. How far a beat may move is limited afterwards.
"""

from __future__ import annotations

from ..core.arrays import Doubles
from . import _kernels
from .grid import Grid

_RULES = {
    "stiffness": 3.0,  # in marks; it spreads an error over about a beat on either side
    # A change of interval by more than the sum of these is no jitter, and is left as it is.
    "sudden_seconds": 0.06,
    "sudden_share": 0.04,  # of the interval
    "marked_move": 0.008,  # seconds that a fully marked beat may move: about half a frame
    "unmarked_move": 0.06,  # seconds more for a beat with no mark, whose time is a guess
    "interval_share": 0.25,  # of the shortest interval at most, so that no beat passes another
    # The line of a long stretch is surer than any one of its beats, so they are pulled close to it.
    "line_beats": 48,  # twelve bars
    "line_slack": 0.008,  # seconds, as for a fully marked beat
}


def smooth_beats(times: Doubles, marks: Doubles, grid: Grid) -> Doubles:
    return _kernels.smooth_beats(times, marks, grid, _RULES)
