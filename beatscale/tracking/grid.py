"""From beat times to stretches of constant tempo, and to one tempo for the whole.

Times and periods are seconds. A stretch's line puts its beat i at start + i * period. A beat's
mark, above 0 and up to 1, says how well an onset marks it, and is its weight in every fit.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

from ..core.arrays import Doubles, Ints
from . import _kernels

LONGEST_BREAK = 12.0  # seconds through which beats are filled in; after more, the music has stopped
UNMARKED = 0.02  # the mark of a filled-in beat: a fit stays solvable, but is not pulled
SAME_TEMPO = 0.05  # the share by which two periods may differ: two lapses

# Beats are cut in two until each part is straight. Straightness is judged on every run of beats, by
# its mean distance from the part's line.
_RULES = {
    "run_beats": 10,  # over two bars, so that one late bar line is no change
    "tolerance": 0.016,  # seconds for that mean: about an onset's jitter
    "stray_limit": 0.04,  # seconds for which a beat counts at most, so that one alone is no run
    "benefit_of_doubt": 1.5,  # marks that are added on the line: a few unsure beats prove nothing
    "off_line": 0.3,  # periods; one beat so far off is at another phase, whatever its mark
    "shortest": 4,  # beats in a stretch: a bar
}


class Grid(NamedTuple):
    bounds: Ints  # stretch i holds the beats from bounds[i] up to bounds[i + 1]
    starts: Doubles
    periods: Doubles

    @property
    def tempo(self) -> float:
        """The prevailing BPM: that of a stretch that takes over half of the time, or else the mean
        of the stretches at about the median tempo."""
        counts = [stop - first for first, stop in itertools.pairwise(self.bounds.tolist())]
        stretches: list[tuple[float, int]] = sorted(zip(self.periods.tolist(), counts, strict=True))
        half, passed = sum(period * count for period, count in stretches) / 2, 0.0
        for median, count in stretches:
            if median * count > half:
                return 60 / median
            passed += median * count
            if passed >= half:
                break
        near = [(p, count) for p, count in stretches if abs(p / median - 1) < SAME_TEMPO]
        return 60 * sum(count for _, count in near) / sum(p * count for p, count in near)


class Beats(NamedTuple):
    times: Doubles
    grid: Grid | None  # None for fewer than two beats


def fit_grid(times: Doubles, marks: Doubles) -> Grid:
    """For two or more beats."""
    return Grid(*_kernels.fit_grid(times, marks, _RULES))
