import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatscale import induce

from ..support.music import assert_same_beats


@pytest.mark.parametrize("bpm", [56, 70, 100, 127.3, 170, 205])
def test_regular_onsets_are_the_beats(bpm):
    beats = 3 + np.arange(60) * 60 / bpm
    assert_same_beats(induce(beats), beats, 1e-6)


def test_missing_extra_and_shuffled_onsets():
    rng = np.random.default_rng(1)
    beats = np.arange(120) * 0.55
    heard = np.append(beats[[0, -1]], beats[1:-1][rng.random(118) > 0.2])
    extra = rng.choice(beats[:-1], 40) + rng.uniform(0.08, 0.47, 40)
    onsets = rng.permutation(np.append(heard + rng.normal(0, 0.006, len(heard)), extra))
    assert_same_beats(induce(onsets), beats, 0.02)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_strengths_choose_the_phase_on_any_scale(scale):
    onsets = np.arange(81) * 0.3
    assert_same_beats(induce(onsets, np.resize([0.3, 1], 81) * scale), onsets[1::2], 1e-6)


def test_a_short_gap_is_filled_and_a_long_one_is_not():
    beats = np.arange(200) * 0.5
    assert_same_beats(induce(np.delete(beats, np.s_[50:66])), beats, 1e-6)
    apart = np.delete(beats, np.s_[50:150])
    assert_same_beats(induce(apart), apart, 1e-6)


def test_double_time_keeps_the_level():
    slow = np.arange(200) * 0.62
    beats = induce(np.append(slow, slow[120:170] + 0.31))
    assert_same_beats(beats, slow, 1e-6)


@pytest.mark.parametrize(
    "arguments", [([[1.0]],), ([np.nan],), (["a"],), ([1, 2], [1]), ([1, 2], [1, -1])]
)
def test_bad_onsets(arguments):
    with pytest.raises(ValueError, match=r"onset_times|strengths"):
        induce(*arguments)


@given(st.lists(st.tuples(st.floats(-50, 50), st.floats(0, 1e30)), max_size=60))
def test_any_onsets_give_rising_beats(onsets):
    times, strengths = np.reshape(onsets, (-1, 2)).T
    beats = induce(times, strengths)
    assert (np.diff(beats) > 0).all()
    assert len(beats) != 1


def test_a_steady_grid_holds_through_a_passage_of_off_beats():
    beats = np.arange(300) * 0.47
    heard = beats.copy()
    heard[100:150] += 0.235
    assert_same_beats(induce(heard), beats, 1e-6)


@pytest.mark.parametrize(
    "intervals",
    [
        np.repeat([0.5, 0.375, 0.5], [100, 64, 100]),  # comes back on the same grid
        np.repeat([0.5, 0.75], [200, 40]),
        np.concatenate([np.full(150, 0.5), np.linspace(0.5, 0.62, 24)]),
        np.repeat([0.5, 0.63, 0.5], [100, 1, 100]),  # two recordings joined
    ],
    ids=["there and back", "slower", "slowing down", "joined"],
)
def test_a_steady_grid_gives_way_to_a_real_change(intervals):
    beats = np.cumsum(intervals)
    assert_same_beats(induce(beats), beats, 0.02)
