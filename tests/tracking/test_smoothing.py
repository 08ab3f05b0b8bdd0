import numpy as np
import pytest

from beatscale.tracking import _kernels, smoothing
from beatscale.tracking.grid import Grid, fit_grid
from beatscale.tracking.smoothing import smooth_beats


@pytest.mark.parametrize("bounds", [[0, 2], [0, 3], [0, 4], [0, 40], [0, 17, 40]])
def test_smoother_solves_its_normal_equations(bounds):
    count, rng = bounds[-1], np.random.default_rng(0)
    times, marks = 9 + np.arange(count) + rng.uniform(0, 0.04, count), rng.uniform(0.1, 1, count)
    grid = Grid(np.array(bounds), *np.ones((2, len(bounds) - 1)))
    found = _kernels.smooth_beats(times, marks, grid, {**smoothing._RULES, "marked_move": 1})
    stiffness = np.full(count, smoothing._RULES["stiffness"])
    stiffness[grid.bounds[:-1]] = stiffness[grid.bounds[1:] - 1] = 0
    second = np.diff(np.eye(count), 2, axis=0)
    matrix = np.diag(marks) + second.T @ (stiffness[1:-1, None] * second)
    np.testing.assert_allclose(found, np.linalg.solve(matrix, marks * times), rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("count", "mark", "late", "left"),
    [(30, 1, 0.03, 0.022), (30, 0.02, 0.03, 0), (30, 1, 0.12, 0.12), (60, 1, 0.03, 0.008)],
    ids=["marked", "unmarked", "sudden", "on a long line"],
)
def test_how_far_a_late_beat_moves(count, mark, late, left):
    times, marks = np.arange(count) * 0.5, np.ones(count)
    grid = fit_grid(times, marks)
    times[15], marks[15] = 7.5 + late, mark
    assert smooth_beats(times, marks, grid)[15] == pytest.approx(7.5 + left, abs=1e-3)
