import numpy as np
import pytest

from beatscale.tracking._curves import pick_peaks, smooth
from beatscale.tracking.grid import fit_grid


@pytest.mark.parametrize("count", [2, 3, 4, 50])
def test_smoother_solves_its_normal_equations(count):
    values, weights, stiffness = np.random.default_rng(count).uniform(0.1, 2, (3, count))
    out = np.empty(count)
    smooth(values, weights, stiffness, np.empty((4, count + 2)), out)
    second = np.diff(np.eye(count), 2, axis=0)
    matrix = np.diag(weights) + second.T @ (stiffness[1:-1, None] * second)
    np.testing.assert_allclose(out, np.linalg.solve(matrix, weights * values))


def test_peaks_lie_between_frames():
    frames = np.arange(60)
    curve = np.maximum(1 - 0.1 * (frames - 20.3) ** 2, -1 - 0.1 * (frames - 41.8) ** 2)
    out = np.empty((2, 21))
    assert pick_peaks(curve.astype("f4"), -4, out) == 2
    np.testing.assert_allclose(out[0, :2], [20.3, 41.8], atol=1e-4)
    assert pick_peaks(curve.astype("f4"), 0, out) == 1


def test_jitter_and_stray_beats_leave_one_stretch():
    rng = np.random.default_rng(0)
    beats = 1 + np.arange(400) * 60 / 127.3 + rng.normal(0, 0.01, 400)
    beats[::37] += 0.08
    grid = fit_grid(beats, np.ones(400))
    assert grid.edges.tolist() == [0, 400]
    assert grid.tempo == pytest.approx(127.3, abs=0.01)


def test_each_change_of_tempo_starts_a_stretch():
    beats = np.cumsum(np.repeat([0.5, 0.49, 0.6], [70, 100, 40]))
    grid = fit_grid(beats, np.ones(len(beats)))
    np.testing.assert_allclose(grid.edges, [0, 70, 170, 210], atol=4)
    np.testing.assert_allclose(grid.periods, [0.5, 0.49, 0.6], atol=2e-4)
