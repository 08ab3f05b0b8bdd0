"""Arrays must be contiguous and of the stated type. A module's `rules` stand at its top."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bytes, Doubles, Floats, Ints

_Rules: TypeAlias = Mapping[str, float]
_Onsets: TypeAlias = tuple[Doubles, Floats, Ints, Floats | None, Floats | None]
_Grid: TypeAlias = tuple[Ints, Doubles, Doubles]

FOLD_MEASURES: int
JUDGE_HIDDEN: int
LAPSE_BLOCK: int  # the table of edges is a multiple of this wide
CHANGE_REACH: int  # lapses within which a change of tempo has a cost of its own

def mark_audible(
    rows: Bytes, silence: int, lead: int, ahead: int, frames: int
) -> NDArray[np.bool_]:
    """Frame `lead + i` and the `ahead` before it are audible if row i is louder than `silence`."""

def peak_logits(
    logits: Floats, origin: float, frame_rate: float, times: Doubles, reach: int
) -> Floats:
    """The highest of each of the two logits within `reach` frames of each time."""

def pick_onsets(
    logits: Floats, origin: float, frame_rate: float, audible: NDArray[np.bool_], rules: _Rules
) -> tuple[Doubles, Floats, Ints, Floats]:
    """The times, weights, slots and sharpness of the beat logit's peaks."""

def slot_rates(logits: Floats, places: Doubles, base: Doubles, weight: float) -> Floats:
    """[slot, lapse]: `base`, less `weight` times the logits at `places` among the tempo classes."""

def best_path(
    avx2: bool,
    onsets: _Onsets,
    edges: Floats,
    changes: Floats,
    shift: float,
    rates: Floats,
    tick: float,
    first: int,
    stop: int,
) -> tuple[Ints, Ints, float]:
    """The onsets, lapses and score of the best path in the lapses from `first` up to `stop`."""

def fit_grid(times: Doubles, marks: Doubles, rules: _Rules) -> _Grid: ...
def follow_line(
    times: Doubles,
    marks: Doubles,
    grid: _Grid,
    anchor: int,
    taken: NDArray[np.bool_],
    rules: _Rules,
) -> tuple[int, int, float, float, float, float]:
    """The fields of a `bs_steady_line`, with the line as its start and its period."""

def find_clicks(rows: Bytes, layout: int, rules: _Rules) -> Ints:
    """The row at which each click is loudest; none for most music."""

def fold_excerpts(
    avx2: bool,
    rows: Bytes,
    layout: int,
    origin: float,
    frame_rate: float,
    times: Doubles,
    ratios: Sequence[float],
    middle_bpm: float,
    most: int,
) -> Floats: ...
def judge_levels(avx2: bool, hidden: Floats, output: Floats, measures: Floats) -> list[list[float]]:
    """[level][output]: the means over the excerpts, or 0 with none."""

def column_means(values: Floats) -> list[float]: ...
def downbeat_evidence(logits: Floats, rules: _Rules) -> tuple[Doubles, float, float]:
    """Of each beat; its mean; and the sum of the beats' probabilities."""

def best_bars(
    evidence: Doubles, mean: float, meters: Sequence[tuple[int, float]], odd_bar_cost: float
) -> tuple[int, Ints, list[float], float, int]:
    """Maximise the evidence above `mean` on the downbeats, less the meter's cost and that of each
    bar cut short. Gives the meter, the positions, and the measures of `bs_bar_measures`."""

def count_stumbles(times: Doubles, share: float) -> int:
    """The intervals that differ from the one before by more than `share` of themselves."""
