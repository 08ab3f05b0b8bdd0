"""The kernel against every path there is."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beatscale.core import cpu
from beatscale.tracking.graph import TICK, Costs, best_path, edge_table
from beatscale.tracking.onsets import Onsets


def random_graph(seed, onsets, lapses):
    rng = np.random.default_rng(seed)
    edges = rng.uniform(0, 4, (12, lapses)).astype("f4")
    edges[rng.random(edges.shape) < 0.2] = np.inf
    changes = np.append(0, np.sort(rng.uniform(0, 2, 4))).astype("f4")
    costs = Costs(np.ones(lapses), edge_table(edges), changes, rng.uniform(1, 5))
    ticks = np.cumsum(rng.integers(1, 9, onsets))
    rates = (rng.uniform(0, 0.6, (onsets, lapses)) / TICK).astype("f4")
    return ticks, rng.uniform(0.1, 5, onsets).astype("f4"), costs, rates


def spent(ticks, rates, lapse, first, last):
    return sum(
        (ticks[j] - ticks[j - 1]) * TICK * rates[j, lapse] for j in range(first + 1, last + 1)
    )


def step_cost(graph, i, old, j, new):
    ticks, _, costs, rates = graph
    gap = ticks[j] - ticks[i]
    edge = costs.edges[gap, new] if gap < len(costs.edges) else costs.shift
    return edge + costs.changes[min(abs(new - old), 4)] + spent(ticks, rates, new, i, j)


def path_score(graph, onsets, lapses):
    ticks, weights, costs, rates = graph
    vertices = list(zip(onsets, lapses, strict=True))
    score = weights[list(onsets)].sum() - spent(ticks, rates, lapses[0], 0, onsets[0])
    score -= sum(step_cost(graph, *a, *b) for a, b in itertools.pairwise(vertices))
    return score - min(
        costs.changes[min(abs(last - lapses[-1]), 4)]
        + spent(ticks, rates, last, onsets[-1], len(ticks) - 1)
        for last in range(len(costs.lapses))
    )


def find_path(graph, tried=None):
    ticks, weights, costs, rates = graph
    onsets = Onsets(ticks * TICK, weights, np.arange(len(ticks)), None)
    return best_path(onsets, costs, rates, tried)


def run_kernel(graph):
    path = find_path(graph)
    assert path_score(graph, path.onsets, path.lapses) == pytest.approx(path.score, abs=2e-3)
    return path.score


@settings(max_examples=60)
@given(seed=st.integers(0, 2**32), size=st.sampled_from([(1, 3), (6, 1), (5, 2), (4, 3), (3, 7)]))
def test_best_of_all_paths(seed, size):
    graph = random_graph(seed, *size)
    best = max(
        path_score(graph, onsets, lapses)
        for count in range(1, size[0] + 1)
        for onsets in itertools.combinations(range(size[0]), count)
        for lapses in itertools.product(range(size[1]), repeat=count)
    )
    assert run_kernel(graph) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_long_path_scores_what_the_kernel_claims(seed):
    """Also across a long stretch of onsets that are best left out."""
    graph = random_graph(seed, 400, 9)
    graph[1][100:300] = -20
    run_kernel(graph)


def plain_best_score(graph):
    """Every edge between every two vertices, with none of the kernel's shortcuts."""
    ticks, weights, costs, rates = graph
    lapses = np.arange(len(costs.lapses))
    changes = costs.changes[np.minimum(np.abs(lapses[:, None] - lapses), 4)]
    total = np.cumsum(np.diff(ticks, prepend=ticks[0])[:, None] * TICK * rates, axis=0)
    leaving = []
    for j, tick in enumerate(ticks):
        arriving = -total[j]
        for i, gap in enumerate(tick - ticks[:j]):
            edge = costs.edges[gap, lapses] if gap < len(costs.edges) else costs.shift
            arriving = np.maximum(arriving, leaving[i] - edge - (total[j] - total[i]))
        leaving.append((arriving + weights[j] - changes).max(axis=1))
    return (leaving - (total[-1] - total)).max()


@pytest.mark.parametrize("avx2", sorted({False, cpu.avx2}))
@pytest.mark.parametrize("lapses", [1, 8, 9, 31, 56, 64, 120, 256])
def test_every_width_of_vectors(lapses, avx2, monkeypatch):
    monkeypatch.setattr(cpu, "avx2", avx2)
    graph = random_graph(lapses, 50, lapses)
    assert run_kernel(graph) == pytest.approx(plain_best_score(graph), abs=1e-3)


@pytest.mark.parametrize(("first", "stop"), [(0, 1), (7, 9), (8, 16), (5, 43), (42, 43)])
def test_trying_some_lapses_is_like_having_no_others(first, stop):
    ticks, weights, costs, rates = graph = random_graph(first, 200, 43)
    part = slice(first, stop)
    fewer = costs._replace(lapses=costs.lapses[part], edges=edge_table(costs.edges[:, part]))
    expected = find_path((ticks, weights, fewer, rates[:, part].copy()))
    found = find_path(graph, range(first, stop))
    np.testing.assert_array_equal(found.onsets, expected.onsets)
    np.testing.assert_array_equal(found.lapses, expected.lapses + first)


def test_a_path_goes_on_after_each_look_for_signals():
    """The kernel is called for some thousands of onsets at a time."""
    count, changes = 40_000, np.arange(5, dtype="f4")
    costs = Costs(np.ones(1), edge_table(np.full((12, 1), 0.25, "f4")), changes, 5.0)
    path = find_path((np.arange(count), np.ones(count, "f4"), costs, np.zeros((count, 1), "f4")))
    assert (len(path.onsets), path.score) == (count, count - 0.25 * (count - 1))


@pytest.mark.parametrize(
    "change",
    [
        {"times": np.array([0.0, 2, 1])},
        {"times": np.array([0.0, 1, 1e12])},
        {"weights": np.ones(3)},
        {"weights": np.ones(2, "f4")},
        {"weights": np.ones(6, "f4")[::2]},
        {"slots": np.array([0, 1, 3])},
        {"slots": np.array([-1, 1, 2])},
    ],
)
def test_arrays_that_do_not_fit_are_refused(change):
    ticks, weights, costs, rates = random_graph(0, 3, 5)
    onsets = Onsets(ticks * TICK, weights, np.arange(3), None)
    with pytest.raises(ValueError, match=r"do not fit|contiguous"):
        best_path(onsets._replace(**change), costs, rates)
