"""The kernels that read a beat strength, against their definitions."""

import numpy as np
import pytest

from beatscale.core.grid import FRAME_RATE
from beatscale.features.kinds import SIDE
from beatscale.features.rows import Features
from beatscale.tracking import _kernels
from beatscale.tracking.onsets import strength_peaks
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import Strength


def strength_of(curve, audible=True, levels=100):
    rows = np.zeros((len(curve), SIDE.width), np.uint8)
    rows[:, -1] = levels
    features = Features(SIDE, rows, 0.0, len(curve) / FRAME_RATE, ())
    logits = np.column_stack([curve, -curve]).astype("f4")
    return Strength(logits, None, np.broadcast_to(audible, len(curve)).copy(), 0.0, features)


@pytest.mark.parametrize(
    ("before", "at", "after", "count"),
    [(150, 150, 0, 1), (150, 180, 0, 2), (0, 150, 0, 2), (150, 150, 140, 2)],
)
def test_a_last_peak_at_which_the_sound_stops_is_no_onset(before, at, after, count):
    curve = -np.minimum(np.abs(np.arange(60) - 20), np.abs(np.arange(60) - 40)).astype(float)
    levels = np.repeat([before, at, after], [40, 1, 19])
    assert len(strength_peaks(strength_of(curve, levels=levels), 0, 9, Settings()).times) == count


def test_peaks_lie_between_frames():
    frames = np.arange(60)
    curve = np.maximum(1 - 0.1 * (frames - 20.3) ** 2, -1 - 0.1 * (frames - 41.8) ** 2)
    onsets = strength_peaks(strength_of(curve), 0, 9, Settings())
    np.testing.assert_allclose(onsets.times * FRAME_RATE, [20.3, 41.8], atol=1e-4)
    assert len(strength_peaks(strength_of(curve), 0, 9, Settings(floor=0)).times) == 1
    assert len(strength_peaks(strength_of(curve), 0, 0.5, Settings()).times) == 1
    assert len(strength_peaks(strength_of(curve), 0.5, 9, Settings()).times) == 1
    assert len(strength_peaks(strength_of(curve, frames != 42), 0, 9, Settings()).times) == 1


@pytest.mark.parametrize("frames", [1, 2, 3, 9, 1025, 1026, 1027, 5000])
def test_a_peak_tops_six_frames_on_either_side(frames):
    curve = np.random.default_rng(frames).normal(-5, 4, frames).round()  # with many ties
    expected = [
        t
        for t in range(1, frames - 1)
        if curve[t] > max(-4, *curve[max(t - 6, 0) : t]) and curve[t] >= curve[t : t + 7].max()
    ]
    onsets = strength_peaks(strength_of(curve), 0, np.inf, Settings())
    np.testing.assert_allclose(onsets.times * FRAME_RATE, expected, atol=0.5001)
    np.testing.assert_array_equal(onsets.weights, np.minimum(curve[expected], 2) + 4)


def test_the_densest_peaks_all_fit():
    curve = np.resize([0.0, 1, 0, 0, 0, 0, 0], 7 * 300 + 3)
    assert len(strength_peaks(strength_of(curve), 0, np.inf, Settings()).times) == 301


def test_peak_logits_also_beyond_the_ends():
    strength = strength_of(np.random.default_rng(0).normal(size=30))
    frames = np.array([-1000, -3, -1, 0, 1, 15, 28, 29, 31, 1000])
    near = strength.logits[np.clip(frames[:, None] + np.arange(-2, 3), 0, 29)]
    np.testing.assert_array_equal(strength.peak_logits(frames / FRAME_RATE), near.max(axis=1))


def test_audible_frames():
    rows = np.full((6, 3), 255, np.uint8)
    rows[:, -1] = [11, 10, 0, 0, 0, 200]
    assert np.flatnonzero(_kernels.mark_audible(rows, 10, 3, 2, 12)).tolist() == [1, 2, 3, 6, 7, 8]
    assert not _kernels.mark_audible(rows[:0], 10, 3, 2, 6).any()
