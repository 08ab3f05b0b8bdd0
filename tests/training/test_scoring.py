import numpy as np
import pytest

from training import scoring
from training.dataset import Example


@pytest.mark.parametrize("step", [0.5, 0.25, 1.0, 0.51])
def test_quick_scores_agree_with_mir_eval(step):
    rng = np.random.default_rng(0)
    example = Example(None, None, 0, 1 + np.arange(200) * 0.5, np.arange(200) % 4 + 1, {})
    beats = np.arange(1, 100.6, step)
    beats += rng.normal(0, 0.02, len(beats))
    positions = np.arange(len(beats)) % 4 + 1
    quick = (
        scoring.quick_scores(example, beats),
        scoring.quick_downbeat_f(example, beats, positions),
    )
    assert np.hstack(quick) == pytest.approx(scoring.score(example, beats, positions), abs=0.01)


def test_a_pickup_and_an_unfinished_bar_are_not_odd():
    assert not scoring.has_odd_bar(np.array([3, 1, 2, 3, 1, 2, 3, 1]))
    assert scoring.has_odd_bar(np.array([1, 2, 3, 1, 2, 1]))
