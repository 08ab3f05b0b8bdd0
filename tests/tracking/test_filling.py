import numpy as np

from beatscale.tracking.filling import fill_beats
from beatscale.tracking.graph import Path
from beatscale.tracking.grid import UNMARKED
from beatscale.tracking.onsets import Onsets


def filled(times, weights, lapse):
    zeros = np.zeros(len(times), np.int64)
    onsets = Onsets(np.array(times, float), np.array(weights, "f4"), zeros, None)
    return fill_beats(onsets, Path(np.arange(len(times)), zeros, 0.0), np.array([lapse]))


def test_skipped_beats_are_spaced_evenly_and_unmarked():
    times, marks = filled([1, 1.5, 3.06, 20], [4, 2, 4, 0.01], 0.5)
    np.testing.assert_allclose(times, [1, 1.5, 2.02, 2.54, 3.06, 20])
    np.testing.assert_allclose(marks, [1, 0.25, UNMARKED, UNMARKED, 1, UNMARKED])


def test_a_long_gap_is_counted_by_the_beats_before_it():
    beats = np.arange(60) * 0.3
    heard = np.delete(beats, np.s_[20:55])
    times, _ = filled(heard, np.ones(len(heard)), 0.306)  # which would count one beat fewer
    np.testing.assert_allclose(times, beats)
