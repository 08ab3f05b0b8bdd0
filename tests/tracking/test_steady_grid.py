import numpy as np
import pytest

from beatscale.tracking.inducer import induce_beats
from beatscale.tracking.onsets import given_onsets
from beatscale.tracking.settings import Settings

from ..support.music import assert_same_beats, offsets


def induced(times, sharpness=None):
    onsets = given_onsets(np.asarray(times), np.ones(len(times)))
    if sharpness is not None:
        onsets = onsets._replace(sharpness=np.asarray(sharpness, "f4"))
    return induce_beats(onsets, 55, 215, Settings(beat_cost=0.3))


def jittered(beats, seconds=0.005):
    return beats + np.random.default_rng(len(beats)).normal(0, seconds, len(beats))


@pytest.mark.parametrize("bpm", [62, 87.5, 124, 174])
def test_a_whole_or_half_tempo_is_exact_and_holds_the_beats(bpm):
    beats = 1 + np.arange(200) * 60 / bpm
    times, grid = induced(jittered(beats))
    assert grid.tempo == pytest.approx(bpm, abs=1e-9)
    assert_same_beats(times, grid.starts[0] + np.arange(200) * 60 / bpm, 1e-9)
    assert_same_beats(times, beats, 0.002)


@pytest.mark.parametrize(
    ("bpm", "count"), [(123.97, 120), (123.97, 400), (124.03, 400), (87.46, 200), (127.99, 1500)]
)
def test_a_tempo_that_only_comes_close_is_kept(bpm, count):
    _, grid = induced(jittered(1 + np.arange(count) * 60 / bpm))
    assert grid.tempo == pytest.approx(bpm, abs=0.005)


@pytest.mark.parametrize("count", [30, 54])
@pytest.mark.parametrize("late", [0.015, 0.03, 0.05, 0.07])
def test_blunt_beats_that_are_heard_late_do_not_bend_the_tempo(late, count):
    soft, beats = np.arange(90) < count, 1 + np.arange(90) * 60 / 124.3
    _, grid = induced(jittered(beats, 0.002) + late * soft, np.where(soft, 3, 8))
    assert len(grid.starts) == 1
    assert grid.tempo == pytest.approx(124.3, abs=0.02)


@pytest.mark.parametrize("step", [3 / 4, 2 / 3, 3 / 2])
@pytest.mark.parametrize("around", [24, 100])
def test_a_cross_rhythm_that_comes_back_to_the_line_is_a_break(step, around):
    counts = [*range(around), *np.arange(around, around + 23.9, step), *range(around + 24, 150)]
    times, grid = induced(jittered(np.array(counts) * 0.48))
    assert_same_beats(times, np.arange(150) * 0.48, 0.003)
    assert len(grid.starts) == 1


@pytest.mark.parametrize("count", [6, 12])
def test_a_clear_closing_ritardando_is_followed_and_a_vague_one_is_not(count):
    beats = np.cumsum([*np.full(300, 0.5), *np.linspace(0.53, 0.68, count)])
    assert_same_beats(induced(beats).times, beats, 0.035)
    assert len(induced(beats, np.repeat([8, 2], [300, count])).grid.starts) == 1


def test_live_players_are_not_put_on_a_line_that_they_cross_by_chance():
    rng, missed, rounded = np.random.default_rng(1), [], []
    for _ in range(40):
        wavering = np.convolve(rng.normal(0, 0.0025, 500), 0.97 ** np.arange(101), "valid")
        beats = 1 + np.cumsum((1 + wavering) * 60 / rng.uniform(75, 190))
        times, grid = induced(jittered(beats))
        missed.append(np.abs(offsets(times, beats)) > 0.07)
        rounded.append(2 * grid.tempo == round(2 * grid.tempo))
    assert np.mean(missed) < 0.005
    assert sum(rounded) <= 1
