import numpy as np
import pytest

from beatscale.tracking.grid import Grid, fit_grid


def test_jitter_and_stray_beats_leave_one_stretch():
    rng = np.random.default_rng(0)
    beats = 1 + np.arange(400) * 60 / 127.3 + rng.normal(0, 0.01, 400)
    beats[::37] += 0.08
    grid = fit_grid(beats, np.ones(400))
    assert grid.bounds.tolist() == [0, 400]
    assert grid.tempo == pytest.approx(127.3, abs=0.01)


def test_each_change_of_tempo_starts_a_stretch():
    beats = np.cumsum(np.repeat([0.5, 0.49, 0.6], [70, 100, 40]))
    grid = fit_grid(beats, np.ones(len(beats)))
    np.testing.assert_allclose(grid.bounds, [0, 70, 170, 210], atol=4)
    np.testing.assert_allclose(grid.periods, [0.5, 0.49, 0.6], atol=2e-4)


def test_a_step_in_phase_starts_a_stretch_unless_its_beats_are_unmarked():
    beats, marks = np.arange(100) * 0.5, np.ones(100)
    beats[90:] += 0.05
    assert fit_grid(beats, marks).bounds.tolist() == [0, 90, 100]
    marks[90:] = 0.02
    assert fit_grid(beats, marks).bounds.tolist() == [0, 100]


@pytest.mark.parametrize(
    ("counts", "periods", "tempo"),
    [
        ([10, 30, 10], [0.49, 0.5, 0.51], 120),  # one stretch takes over half of the time
        ([20, 20, 20, 10], [0.5, 0.51, 0.52, 1.0], 60 / 0.51),  # the outlier is left out
    ],
)
def test_the_prevailing_tempo(counts, periods, tempo):
    grid = Grid(np.cumsum([0, *counts]), np.zeros(len(counts)), np.array(periods))
    assert grid.tempo == pytest.approx(tempo)
