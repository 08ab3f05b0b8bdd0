"""The kernel against every path there is."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beatscale.tracking.graph import TICK, Costs, best_path


def random_graph(seed, onsets, lapses):
    rng = np.random.default_rng(seed)
    edges = rng.uniform(0, 4, (12, lapses)).astype("f4")
    edges[rng.random(edges.shape) < 0.2] = np.inf
    changes = np.append(0, np.sort(rng.uniform(0, 2, 4))).astype("f4")
    costs = Costs(np.ones(lapses), edges, changes, rng.uniform(1, 5))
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


def run_kernel(graph):
    ticks, weights, costs, rates = graph
    path = best_path(ticks * TICK, weights, costs, rates, np.arange(len(ticks)))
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
