"""Music made to a metronome has one grid, also where the onsets are vague or misleading.

A long stretch is an anchor, the best marked first, and its line is followed outwards. Where the
music comes back to the line, in tempo and in phase, it never left: the passage between was a break
or a cross rhythm, and gets the line's beats. So does an introduction or an ending that says little
against the line. Times are seconds. Evidence is a sum of marks, so it counts clear beats.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from ..core.arrays import Doubles
from . import _kernels
from .grid import LONGEST_BREAK, Beats, Grid

_ANCHOR_BEATS = 20  # five bars
_NEAR = 0.035  # seconds within which a beat is on the line: half the 70 ms that count as a hit
_RULES = {
    "near": _NEAR,
    "lag": 0.06,  # seconds more by which a beat with no mark may be late, as a soft attack is
    "on_line_share": 0.7,  # of a stretch's evidence is on the line where the music has come back
    # A beat that is not on the line, or not at its tempo, speaks against it with its mark, ...
    "off_beat": 0.25,  # ... times this if it lies halfway between the line's beats, ...
    # ... or, if it is clear, this where it drifts from the line or is on no third or quarter of a
    # beat. Live players and a ritardando do that, and may come back to the line by chance.
    "adrift": 8.0,
    "enclosed": 48.0,  # evidence against the line from which a passage has a pulse of its own
    # An introduction or an ending is taken if the evidence against the line is under both of these.
    "vague": 0.3,  # for each of its beats
    "outer_share": 0.1,  # of the evidence for the line
    "longest_break": LONGEST_BREAK,  # at which the line ends
    "spread": 2.5,  # scatters off the line at which a beat keeps a quarter of its weight in a fit
}

# Sequencers are set to a whole or a half BPM. Such a tempo is taken if it lies within the fitted
# tempo's leeway, which is how far the line can turn before it leaves the beats' scatter.
_SCATTERS = 4.0  # over the line's whole length, so half as many at either end
_LARGEST_MISS = 0.02  # BPM, whatever the leeway
_LARGEST_LEEWAY = 0.1  # BPM; a less certain tempo, such as a live player's, comes close by chance


def _round_period(period: float, scatter: float, seconds: float) -> float | None:
    bpm = 60 / period
    whole, leeway = round(2 * bpm) / 2, _SCATTERS * scatter / seconds * bpm
    fits = abs(whole - bpm) < min(leeway, _LARGEST_MISS) and leeway < _LARGEST_LEEWAY
    return 60 / whole if fits else None


def _line_beats(times: Doubles, first: int, stop: int, start: float, period: float) -> Doubles:
    """The line's beats in place of `times[first:stop]`, clear of the beats on either side."""
    before = (times[first] - times[first - 1]) / 3 if first else _NEAR
    after = (times[stop] - times[stop - 1]) / 3 if stop < len(times) else _NEAR
    lowest = math.ceil((times[first] - min(before, period / 2) - start) / period)
    highest = math.floor((times[stop - 1] + min(after, period / 2) - start) / period)
    return start + period * np.arange(lowest, highest + 1)


def _keep_sway(beats: Doubles, period: float, heard: Doubles) -> None:
    """Move a line's `beats` to the times that were `heard`, if those sway about it. Mere jitter
    has differences whose squares are twice its own, and the line is then the better guess."""
    nearest = np.rint((heard - beats[0]) / period).astype(np.intp)
    offsets = heard - beats.take(nearest, mode="clip")
    close = np.abs(offsets) < period / 4
    offsets = offsets[close]
    if np.square(offsets).sum() > np.square(offsets[1:] - offsets[:-1]).sum():
        beats[nearest[close]] += offsets.clip(-_NEAR, _NEAR)


def carry_grid(times: Doubles, marks: Doubles, grid: Grid) -> Beats:
    """The beats and their grid, once each anchor's line has taken what it can."""
    bounds, periods = grid.bounds.tolist(), grid.periods.tolist()
    counts = [stop - first for first, stop in itertools.pairwise(bounds)]
    stretches = {
        i: (times[bounds[i] : bounds[i + 1]], start, periods[i])
        for i, start in enumerate(grid.starts.tolist())
    }
    taken = np.zeros(len(counts), np.bool_)
    for anchor in np.add.reduceat(-marks, bounds[:-1]).argsort(kind="stable").tolist():
        if counts[anchor] < _ANCHOR_BEATS or taken[anchor]:
            continue
        first, last, start, period, centre, scatter = _kernels.follow_line(
            times, marks, grid, anchor, taken, _RULES
        )
        # A stretch that stands alone may yet turn out to be a break in another line.
        taken[first : last + 1] = first < last
        seconds = times[bounds[last + 1] - 1] - times[bounds[first]]
        if exact := _round_period(period, scatter, seconds):
            start, period = start + centre * (period - exact), exact
        beats = _line_beats(times, bounds[first], bounds[last + 1], start, period)
        stretches[first] = beats, float(beats[0]), period
        if not exact:
            _keep_sway(beats, period, times[bounds[first] : bounds[last + 1]])
        for joined in range(first + 1, last + 1):
            del stretches[joined]
    parts, starts, kept = zip(*stretches.values(), strict=True)
    new_bounds = np.array([0, *map(len, parts)]).cumsum()
    return Beats(np.concatenate(parts), Grid(new_bounds, np.array(starts), np.array(kept)))
