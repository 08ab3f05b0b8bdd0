import numpy as np
import pytest

from beatscale.tracking.bars import BarPath
from beatscale.tracking.confidence import bar_measures, beat_measures


def test_measures():
    beats = np.arange(16) * 0.5
    beats[8:] += 0.1  # one interval is long: it and the next differ from the one before
    of_beats = beat_measures(beats, 6, 0.9)
    assert of_beats == pytest.approx([1, 6 / 16, np.sqrt(2 / 16), 0, 0.9])
    bars = BarPath(4, np.tile([4, 1, 2, 3], 4), 4.0, 0.25, 0)
    assert bar_measures(of_beats, bars, 0.7) == pytest.approx([*of_beats, 0.7, 2, 0.5])


def test_a_few_sure_beats_are_not_enough():
    assert beat_measures(np.arange(2.0), 2, 1) == [1, 2 / 8, 0, 0, 1]


def test_an_hour_counts_as_a_song():
    assert beat_measures(np.arange(3600.0), 1800, 1) == [1, 0.5, 0, 1, 1]
