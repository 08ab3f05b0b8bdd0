"""Music made to a metronome has one grid, also where the onsets are vague or misleading.

A long stretch is taken as an anchor, the longest first, and its line is followed outwards.
Stretches that lie on the line join it. A passage between them, or beyond the last, joins too unless
it has a pulse of its own, and its beats are then replaced by the line's.

Times are seconds. Evidence is a sum of marks, so it counts well-marked beats. A passage's clarity
is its mean mark as a share of the anchor's. The thresholds were chosen with four songs in view,
which are thus development data: see docs/inducer.md.
"""

from __future__ import annotations

from ..core.arrays import Doubles
from . import _kernels
from .grid import LONGEST_BREAK, TOLERANCE, UNMARKED, Grid

_RULES = {
    # The anchor, and its line.
    "anchor_beats": 32,  # eight bars; players without a metronome seldom stay straight for so long
    "reach": 600.0,  # seconds from the anchor: any song, and it keeps the cost of a mix linear
    "growth": 3.0,  # of the span at each refit: a line holds a little beyond the beats that gave it
    "longest_break": LONGEST_BREAK,  # at which the line ends
    "unmarked": UNMARKED,
    # What lies on the line.
    "near": 0.035,  # seconds within which a beat does: half the 70 ms that count as a hit
    "near_share": 0.2,  # periods within which it must be too, so that it cannot pass another
    "on_line_share": 0.7,  # of a stretch's evidence must be on the line, which allows for strays
    "tolerance": TOLERANCE,  # for the mean distance of those beats, so that a near miss is none
    # Whether a passage has a pulse of its own. The first of these that applies decides.
    # 1. No, if it has only slight evidence. So little also puts no stretch on the line.
    "slight_evidence": 3.0,  # less than a bar
    # 2. No, if it only sways about the line, as players to a metronome do.
    "sway": 0.04,  # seconds, as a root mean square, ...
    "sway_share": 0.15,  # ... and periods: half of what beats at any phase would give
    "brief_sway": 1.5,  # times as far, if the line returns in fewer beats than an anchor has
    # 3. Yes, if it has more evidence than the line so far. Where the line ends, this share will do.
    "outweighing_end": 0.6,
    # 4. No, if it is vague, and either lacks ample evidence or wanders.
    "vague": 0.75,  # clarity
    "ample_evidence": 14.0,  # nearly four bars
    "wandering": 0.03,  # the intervals' mean distance from their median, as a share of it
    # 5. Yes, if it has another tempo, and either the line never returns or it is clear and ample.
    "other_tempo": 0.02,  # the share by which its median interval differs: one lapse
    "clear": 0.9,  # clarity
    # 6. Yes, unless it keeps to a subdivision of the line, as off-beats and cross rhythms do.
    "finest_subdivision": 4,  # parts of a beat; with more, any beat would be near one
    "aligned_share": 0.6,  # of its evidence; 1 is exactly on the subdivision, and 0 is chance
}


def carry_grid(times: Doubles, marks: Doubles, grid: Grid) -> tuple[Doubles, Doubles, Grid]:
    """The beats' times, marks and grid, once each anchor's line has taken what it can."""
    if len(grid.starts) == 1:
        return times, marks, grid
    times, marks, joined = _kernels.carry_grid(times, marks, grid, _RULES)
    return times, marks, Grid(*joined)
