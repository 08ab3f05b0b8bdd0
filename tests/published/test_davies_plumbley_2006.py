import numpy as np

import beatscale

from .chords import chords


def test_finds_a_meter_of_three():
    data, beats, positions = chords(3)
    result = beatscale.find_bars(data, beats, method="davies-2006")
    np.testing.assert_array_equal(result.positions, positions)
