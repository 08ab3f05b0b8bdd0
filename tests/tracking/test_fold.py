import numpy as np
import pytest

from beatscale.core import cpu
from beatscale.core.grid import FRAME_RATE
from beatscale.features.kinds import LINES, SIDE
from beatscale.features.rows import Features
from beatscale.tracking import _kernels
from beatscale.tracking.fold import MIDDLE_BPM, fold_excerpts
from beatscale.tracking.level import JUDGE_SHAPES

LAGS = [1, 2, 3, 4, 6, 8, 9, 12, 18, 24, 36, 48]  # twelfths of a beat
PERIOD = 48  # frames
BASS, TREBLE = 0, 3  # envelopes


def backbeat(beats):
    """Rows with a bass drum on every second beat and a bright drum on the others."""
    rows = np.full((PERIOD * (beats + 1), LINES.width), 100, np.uint8)
    rows[PERIOD :: 2 * PERIOD, :4] = rows[2 * PERIOD :: 2 * PERIOD, 48:64] = 140
    return Features(LINES, rows, 0.0, len(rows) / FRAME_RATE, ()), np.arange(
        1, beats + 1
    ) * PERIOD / FRAME_RATE


def test_a_backbeat_repeats_after_two_beats_of_its_own_level():
    features, beats = backbeat(30)
    (measures,) = fold_excerpts(features, beats, [1, 1 / 2, 2], 3)
    octaves = np.log2(60 * FRAME_RATE / PERIOD * np.array([1, 1 / 2, 2]) / MIDDLE_BPM)
    assert measures[:, :2] == pytest.approx(np.column_stack([octaves, octaves**2]), abs=1e-5)
    for level, repeats in zip(measures, ([24, 48], [12, 24, 36, 48], [48]), strict=True):
        correlations = level[2:].reshape(-1, 8)[: len(LAGS)]
        for envelope in (BASS, TREBLE):
            assert np.compress(correlations[:, envelope] > 0.8, LAGS).tolist() == repeats


def test_a_level_looks_the_same_from_any_other():
    features, beats = backbeat(29)
    direct = fold_excerpts(features, beats, [1], 1)
    assert fold_excerpts(features, beats[::2].copy(), [2], 1) == pytest.approx(direct, abs=1e-3)


@pytest.mark.parametrize("kind", [LINES, SIDE], ids=["lines", "side"])
@pytest.mark.parametrize("seed", range(20))
def test_any_beats_give_finite_measures(kind, seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, 256, (rng.choice([0, 1, 3, 200, 5000]), kind.width), np.uint8)
    beats = np.cumsum(rng.exponential(rng.choice([0.002, 0.5, 9]), rng.integers(1, 3000)) + 1e-3)
    features = Features(kind, rows, rng.uniform(-1, 3), len(rows) / FRAME_RATE, ())
    measures = fold_excerpts(features, beats, [1, 1 / 3, 3], 3)
    assert len(measures) <= 3
    assert np.isfinite(measures).all()


def test_the_judge_is_two_layers_averaged_over_the_excerpts():
    rng = np.random.default_rng(0)
    hidden, output = (rng.normal(0, 0.1, shape).astype("f4") for shape in JUDGE_SHAPES.values())
    measures = rng.normal(size=(3, 4, len(hidden) - 1)).astype("f4")
    expected = np.maximum(measures @ hidden[:-1] + hidden[-1], 0) @ output[:-1] + output[-1]
    found = _kernels.judge_levels(cpu.avx2, hidden, output, measures)
    assert np.array(found) == pytest.approx(expected.mean(axis=0), abs=1e-5)
