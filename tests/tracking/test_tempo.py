import numpy as np
import pytest

from beatscale import induce
from beatscale.network.heads import TEMPO_CLASSES, tempo_class
from beatscale.tracking.graph import Path
from beatscale.tracking.onsets import given_onsets
from beatscale.tracking.settings import Settings
from beatscale.tracking.tempo import TempoRange

from ..support.music import assert_same_beats


@pytest.mark.parametrize("bpm", [(55, 215), (10, 600), (120, 120)])
def test_rates_add_the_networks_doubt(bpm):
    tempi, onsets = TempoRange(*bpm, Settings()), given_onsets(np.arange(9.0), np.ones(9))
    plain = tempi.rates(onsets)
    logits = np.random.default_rng(0).normal(0, 2, (len(plain), TEMPO_CLASSES)).astype("f4")
    doubts = np.minimum(logits.max(axis=1, keepdims=True) - logits, 5) * Settings().tempo_weight
    places = tempo_class(60 / tempi.costs.lapses)
    expected = plain + [np.interp(places, np.arange(TEMPO_CLASSES), doubt) for doubt in doubts]
    np.testing.assert_allclose(tempi.rates(onsets._replace(tempo=logits)), expected, rtol=1e-5)


def held(*parts):
    """What `hold_level` makes of a path with so many beats at each of these BPM: the range of
    tempi to retry, and a function for the rate that it adds at a tempo."""
    tempi, bpm = TempoRange(55, 215, Settings()), np.repeat(parts[1::2], parts[::2])
    known = 60 / tempi.costs.lapses
    onsets = given_onsets(np.cumsum(60 / bpm), np.ones(len(bpm)))
    path = Path(np.arange(len(bpm)), np.abs(known - bpm[:, None]).argmin(axis=1), 0.0)
    rates = np.zeros_like(tempi.rates(onsets))
    retry = tempi.hold_level(onsets, path, rates)
    return retry and known[retry], lambda at: rates[0, np.abs(known - at).argmin()]


def test_double_time_is_barred_and_not_retried():
    retried, added = held(200, 90, 40, 180)
    assert 80 < retried.min() < 90 < retried.max() < 100
    assert (added(90), added(135), added(180)) == (0, 0, 30)


def test_three_against_two_only_costs_more():
    retried, added = held(200, 90, 40, 135)
    assert retried.min() < 90 and retried.max() > 135
    assert (added(90), added(135), added(60), added(180)) == (0, 1, 1, 0)


@pytest.mark.parametrize("parts", [(200, 90), (200, 90, 80, 105), (200, 90, 8, 135)])
def test_no_second_path_without_a_long_stay_at_another_level(parts):
    retried, added = held(*parts)
    assert (retried, added(135), added(180)) == (None, 0, 0)


def test_a_mix_may_move_on_to_double_time():
    beats = np.cumsum(np.repeat([0.8, 0.4], [1000, 2000]))
    found = induce(beats)
    assert_same_beats(found[found < 740], beats[beats < 740], 1e-6)
    assert_same_beats(found[found > 860.1], beats[beats > 860.1], 1e-6)
