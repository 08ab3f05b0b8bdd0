import numpy as np
import pytest

from beatscale.tracking.bars import BarPath, Evidence, weigh_beats
from beatscale.tracking.confidence import bar_measures, beat_measures


def test_measures():
    beats = np.arange(16) * 0.5
    beats[8:] += 0.1  # one interval is long: it and the next differ from the one before
    logits = np.tile(np.array([[np.log(3), 9], [-200, 9]], "f4"), (8, 1))
    of_beats = beat_measures(beats, weigh_beats(logits).strength)
    assert of_beats == pytest.approx([1, 0.75 / 2, np.sqrt(2 / 16), 0])
    bars = BarPath(4, np.tile([4, 1, 2, 3], 4), [3, -2, 1, -4], 9, 0, Evidence(beats, -0.5, 6))
    assert bar_measures(of_beats, bars, 0.7) == pytest.approx([*of_beats, 0.7, 3 - 1, 1.5])


def test_a_few_sure_beats_are_not_enough():
    assert beat_measures(np.arange(2.0), 2) == [1, 2 / 8, 0, 0]


def test_an_hour_counts_as_a_song():
    assert beat_measures(np.arange(3600.0), 1800) == [1, 0.5, 0, 1]
