import numpy as np
import pytest

from beatscale.published.wang_vilermo_2001.intervals import Constants, IntervalModel


@pytest.mark.parametrize(("early", "shift"), [(2, -2), (6, 0)])
def test_a_window_switch_near_a_beat_has_priority(early, shift):
    hits, features = np.arange(20, 800, 40), np.tile(np.float32([1, 0]), (840, 1))
    features[hits, 0], features[hits - early, 1] = 100, 1
    model = IntervalModel(1, 1.0, 25, 92, Constants())
    beats = [found.granule for _, found in model.windows(features) if found]
    assert beats[-12:] == (hits[-12:] + shift).tolist()
