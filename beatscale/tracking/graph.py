"""The weighted pattern graph: Zhu and Wang's inducer, for weighted onsets and a changing tempo.

A vertex is an onset and the lapse (candidate beat period) at which a path reaches it. A path gains
the weights of its onsets. It pays for each edge's distance from a whole number of lapses, for each
change of lapse, and at a rate for all the time that it spends at a lapse, from the first onset to
the last. Edges run forward in time, so one pass of Bellman-Ford in that order finds the best path;
they are bounded, so the pass is linear.

Lapses are seconds, and are indexed from the shortest. Costs are log-odds, like the onsets' weights.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core import cpu
from ..core.arrays import Doubles, Floats, Ints
from . import _kernels
from ._kernels import CHANGE_REACH, LAPSE_BLOCK
from .onsets import Onsets
from .settings import Settings

TICK = 0.005  # seconds between the tabulated lengths of an edge: a third of an onset's jitter
_LAPSE_RATIO = 1.022  # between neighbours at most, which gives the default range of tempi 64 lapses
# Over a longer gap than this the beat is lost, so any phase may follow at `shift_cost`.
_LONGEST_EDGE = 3.0  # seconds, or 2.2 times the longest lapse if that is more: one skipped beat
_SHORTEST_EDGE = 0.6  # lapses; over a half, so that a path cannot take both beats and off-beats
_DRIFT = 0.012  # of an edge's length: half the lapses' spacing, and the player's own wavering
_CHANGE_POWER = 1.5  # of the lapses moved; above 1, so that a gradual change is the cheaper
_CACHE_LINE = 64  # bytes


class Costs(NamedTuple):
    lapses: Doubles  # rising
    edges: Floats  # [ticks between two onsets, lapse], from `edge_table`
    changes: Floats  # of a move by 0 to CHANGE_REACH lapses, then of any further jump
    shift: float  # of a change of phase


class Path(NamedTuple):
    onsets: Ints
    lapses: Ints  # at which each onset is reached
    score: float


def edge_table(costs: Floats) -> Floats:
    """Edges' costs as the kernel reads them: in whole blocks of lapses, from a cache line on."""
    ticks, lapses = costs.shape
    width = math.ceil(lapses / LAPSE_BLOCK) * LAPSE_BLOCK
    room = np.full(ticks * width + _CACHE_LINE, np.inf, np.float32)
    skipped = -room.__array_interface__["data"][0] % _CACHE_LINE // room.itemsize
    table: Floats = room[skipped:][: ticks * width].reshape(ticks, width)
    table[:, :lapses] = costs
    return table


def make_costs(min_bpm: float, max_bpm: float, settings: Settings) -> Costs:
    count = math.ceil(math.log(max_bpm / min_bpm, _LAPSE_RATIO)) + 1
    lapses = np.geomspace(60 / max_bpm, 60 / min_bpm, count)
    ticks = int(max(_LONGEST_EDGE, 2.2 * lapses[-1]) / TICK)
    gaps, each = np.arange(ticks, dtype=np.float32)[:, None] * TICK, lapses.astype(np.float32)
    # An edge costs the log-odds of a normal error, but no more than a change of phase.
    whole = np.maximum(np.rint(gaps / each), 1) * each
    edges = (gaps - whole) ** 2 / (2 * (settings.jitter**2 + (_DRIFT * whole) ** 2))
    np.minimum(edges, settings.shift_cost, out=edges)
    edges[gaps < _SHORTEST_EDGE * each] = np.inf
    moves = settings.change_cost * np.arange(CHANGE_REACH + 1) ** _CHANGE_POWER
    changes = np.minimum([*moves, np.inf], settings.jump_cost).astype(np.float32)
    return Costs(lapses, edge_table(edges), changes, settings.shift_cost)


def best_path(onsets: Onsets, costs: Costs, rates: Floats, tried: range | None = None) -> Path:
    """`rates[slot, lapse]` is the cost of each second that leads up to an onset in that slot.
    `tried` are the indices of the lapses that the path may use; all by default."""
    first, stop = (0, len(costs.lapses)) if tried is None else (tried.start, tried.stop)
    _, edges, changes, shift = costs
    found = _kernels.best_path(cpu.avx2, onsets, edges, changes, shift, rates, TICK, first, stop)
    return Path(*found)
