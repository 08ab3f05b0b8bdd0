"""The weighted pattern graph: Zhu and Wang's inducer, for weighted onsets and a changing tempo.

A vertex is an onset and the lapse (beat period) at which a path reaches it. A path gains the
weights of its onsets. It pays for each edge's distance from a whole number of lapses, for each
change of lapse, and for all the time that it spends at a lapse, from the first onset to the last.
Edges run forward in time, so one pass of Bellman-Ford in that order finds the best path; they are
bounded, so the pass is linear.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from ..core import cpu
from ..core.arrays import Doubles, Floats, Ints
from ._graph import Graph
from .settings import Settings

TICK = 0.005  # seconds; edges' costs are tabulated at this step
LAPSE_RATIO = 1.022  # between neighbouring lapses
_LONGEST_EDGE = 4.0  # seconds, or three lapses if that is more; any phase may follow a longer gap
_SHORTEST_EDGE = 0.6  # lapses
_DRIFT = 0.012  # of an edge's length: the lapses' spacing, and the player's own wavering
_ONSETS_PER_CALL = 1 << 16  # lets Ctrl-C through


class Costs(NamedTuple):
    lapses: Doubles  # seconds, rising
    edges: Floats  # [ticks between two onsets, lapse]
    changes: Floats  # of moving by 0, 1, 2, 3 or more lapses
    shift: float


class Path(NamedTuple):
    onsets: Ints
    lapses: Ints  # at which each onset is reached
    score: float


@functools.lru_cache(maxsize=8)
def make_costs(min_bpm: float, max_bpm: float, settings: Settings) -> Costs:
    count = math.ceil(math.log(max_bpm / min_bpm, LAPSE_RATIO)) + 1
    lapses = np.geomspace(60 / max_bpm, 60 / min_bpm, count)
    ticks = int(max(_LONGEST_EDGE, 3.2 * lapses[-1]) / TICK)
    gaps, each = np.arange(ticks, dtype=np.float32)[:, None] * TICK, lapses.astype(np.float32)
    whole = np.maximum(np.rint(gaps / each), 1) * each
    edges = (gaps - whole) ** 2 / (2 * (settings.jitter**2 + (_DRIFT * whole) ** 2))
    np.minimum(edges, settings.shift_cost, out=edges)
    edges[gaps < _SHORTEST_EDGE * each] = np.inf
    steps = np.minimum(settings.change_cost * np.arange(4) ** 1.5, settings.jump_cost)
    changes = np.append(steps, settings.jump_cost).astype(np.float32)
    return Costs(lapses, edges, changes, settings.shift_cost)


def best_path(times: Doubles, weights: Floats, costs: Costs, rates: Floats, rows: Ints) -> Path:
    """`rates[rows[j], l]` is the cost per second of lapse l from onset j - 1 to onset j."""
    count, lapses = len(times), len(costs.lapses)
    ticks = np.rint((times - times[0]) / TICK).astype(np.int64)
    scores = np.empty((2, count, lapses), np.float32)
    highest = np.empty((count // 16 + 1, lapses), np.float32)
    graph = Graph(cpu.avx2, ticks, costs.edges, costs.changes, costs.shift, scores, highest)
    per_tick = rates * np.float32(TICK)
    for start in range(0, count, _ONSETS_PER_CALL):
        graph.advance(weights, per_tick, rows, start + _ONSETS_PER_CALL)
    path = np.empty((2, count), np.int64)
    first, score = graph.trace(path)
    return Path(path[0, first:], path[1, first:], score)
