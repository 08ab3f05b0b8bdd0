import numpy as np
import pytest

from beatscale import induce
from beatscale.network.heads import TEMPO_CLASSES, tempo_class
from beatscale.tracking.inducer import induce_beats
from beatscale.tracking.onsets import given_onsets
from beatscale.tracking.settings import Settings
from beatscale.tracking.tempo import TempoRange

from ..support.changes import ramp_beats
from ..support.music import assert_same_beats


@pytest.mark.parametrize("bpm", [(55, 215), (10, 600), (120, 120)])
def test_rates_add_the_networks_doubt(bpm):
    tempi, onsets = TempoRange(*bpm, Settings()), given_onsets(np.arange(9.0), np.ones(9))
    plain = tempi.rates(onsets)
    logits = np.random.default_rng(0).normal(0, 2, (len(plain), TEMPO_CLASSES)).astype("f4")
    doubts = -logits * Settings().tempo_weight
    places = tempo_class(60 / tempi.costs.lapses)
    expected = plain + [np.interp(places, np.arange(TEMPO_CLASSES), doubt) for doubt in doubts]
    np.testing.assert_allclose(tempi.rates(onsets._replace(tempo=logits)), expected, atol=1e-4)


def heard(beats, halved):
    """Onsets at the beats, with a network that hears half the tempo from `halved` BPM up."""
    onsets, bpm = given_onsets(beats, np.ones(len(beats))), 60 / np.gradient(beats)
    at_slots = np.interp(np.arange(onsets.slots[-1] + 1), onsets.slots, bpm)
    places = tempo_class(np.where(at_slots < halved, at_slots, at_slots / 2))
    logits = -np.minimum((np.arange(TEMPO_CLASSES) - places[:, None]) ** 2 / 2, 12)
    return onsets._replace(tempo=logits.astype("f4"))


@pytest.mark.parametrize("halved", [120, 150, 175])
@pytest.mark.parametrize("count", [80, 200, 1000])
@pytest.mark.parametrize("tempi", [(70, 190), (190, 70)])
def test_a_ramp_keeps_its_level_where_the_network_changes_it(tempi, count, halved):
    beats = ramp_beats(*tempi, count)
    found = induce_beats(heard(beats, halved), 55, 215, Settings()).times
    assert_same_beats(found[(found > 2) & (found < beats[-1] - 2)], inner(beats), 0.035)


def inner(beats):
    return beats[(beats > 2) & (beats < beats[-1] - 2)]


def test_the_level_is_the_one_that_is_heard_for_longest():
    slow = np.arange(400) * 0.64
    doubled = np.concatenate([slow[70:130], slow[200:330]]) + 0.32
    found = induce_beats(
        given_onsets(np.sort([*slow, *doubled]), np.ones(590)), 55, 215, Settings()
    )
    assert_same_beats(found.times, slow, 1e-6)


TOO_SUDDEN = pytest.mark.xfail(
    reason="a path moves by three lapses, 7%, from one beat to the next at most", strict=True
)


@pytest.mark.parametrize("count", [pytest.param(13, marks=TOO_SUDDEN), 16, 21])
def test_a_return_to_the_tempo_after_slowing_to_half_is_no_double_time(count):
    steady = np.full(100, 0.45)
    beats = np.cumsum([*steady, *steady, *np.linspace(0.45, 0.9, count), *steady])
    assert_same_beats(induce(beats), beats, 0.035)


@pytest.mark.parametrize("ratio", [1 / 2, 2 / 3, 3 / 2, 2])
def test_another_level_follows_a_drifting_tempo(ratio):
    beats = ramp_beats(80, 140, 241)
    sixths = np.interp(np.arange(240 * 6 + 1) / 6, np.arange(241), beats)
    wanted = sixths[:: round(6 / ratio)]
    times = np.union1d(beats, wanted)
    onsets = given_onsets(times, np.where(np.isin(times, beats), 1, 0.6))
    first = induce_beats(onsets, 35, 300, Settings(prior_weight=4))
    assert_same_beats(first.times, beats, 0.02)
    other = induce_beats(onsets, 35, 300, Settings(prior_weight=4), first.grid.tempo * ratio).times
    periods = np.interp(other[1:], wanted[1:], np.diff(wanted))
    np.testing.assert_allclose(np.diff(other), periods, rtol=0.05)
    assert abs(len(other) - len(wanted)) <= 1


def test_a_long_mix_whose_tempo_moves_slowly_is_followed():
    minutes = np.arange(15000) / 125
    beats = np.cumsum(60 / (90 + 0.75 * minutes + 2 * np.sin(minutes)))
    assert_same_beats(induce(beats), beats, 0.05)
