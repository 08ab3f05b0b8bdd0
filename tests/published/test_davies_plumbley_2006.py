import numpy as np
import pytest

import beatscale

from .chords import chords


def test_finds_a_meter_of_three():
    data, beats, positions = chords(3)
    result = beatscale.find_bars(data, beats, method="davies-2006")
    np.testing.assert_array_equal(result.positions, positions)


@pytest.mark.parametrize("first", range(4))
def test_the_first_beat_does_not_count_against_its_phase(first):
    """In a bar or two, one missing divergence is enough to lose the downbeat."""
    data, beats, positions = chords(4)
    for count in (5, 7, 9):
        part = slice(1 + first, 1 + first + count)
        result = beatscale.find_bars(data, beats[part], method="davies-2006", meter=4)
        np.testing.assert_array_equal(result.positions, positions[part])
