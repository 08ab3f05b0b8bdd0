"""Arrays must be contiguous and of the stated type. A module's `rules` stand at its top."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bytes, Doubles, Floats, Ints

_Rules: TypeAlias = Mapping[str, float]
_Onsets: TypeAlias = tuple[Doubles, Floats, Ints, Floats | None, Floats | None]
_Grid: TypeAlias = tuple[Ints, Doubles, Doubles]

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

def best_bars(
    downbeats: Doubles,
    meters: Floats,
    entries: Doubles,
    short_bar: float,
    half_bar: float,
    change: float,
) -> tuple[Ints, Ints]:
    """Each beat's position and the meter of its bar. The arguments are `bs_bar_search`'s."""
