import functools
import itertools

import numpy as np
import pytest

import beatscale
from beatscale.core.options import METERS
from beatscale.formats.signature import time_signature
from beatscale.network.bars import OUTPUTS, Heard
from beatscale.tracking._kernels import best_bars
from beatscale.tracking.bars import choose_bars, weigh_bars
from beatscale.tracking.settings import Settings

from ..support import music
from ..support.music import assert_same_beats
from ..support.tools import encode

SHORT, HALF, CHANGE = 1.5, 0.7, 1.1


def step_cost(before, after, entries):
    """Between two states, each a meter and a position."""
    (meter, position), (next_meter, next_position) = before, after
    if next_meter != meter:
        allowed = position == meter and next_position == 1
        return CHANGE + entries[next_meter - 2] if allowed else np.inf
    if next_position != 1:
        return 0 if next_position == position + 1 else np.inf
    return 0 if position == meter else HALF if 2 * position == meter else SHORT


@pytest.mark.parametrize("meters", [(2,), (4,), (3, 4), (2, 6), (5, 7), METERS])
@pytest.mark.parametrize("seed", range(5))
def test_positions_are_the_best_of_all(meters, seed):
    rng, count = np.random.default_rng(seed), 7
    downbeats, gains = rng.normal(0, 2, count), rng.normal(0, 1, (count, 6)).astype("f4")
    entries = np.where(np.isin(METERS, meters), rng.random(6), np.inf)
    states = [(meter, position) for meter in meters for position in range(1, meter + 1)]

    def score(path):
        gained = sum(gains[i, m - 2] + downbeats[i] * (p == 1) for i, (m, p) in enumerate(path))
        steps = sum(step_cost(*pair, entries) for pair in itertools.pairwise(path))
        return gained - steps - entries[path[0][0] - 2]

    paths = [[state] for state in states]
    for _ in range(count - 1):
        paths = [[*p, s] for p in paths for s in states if step_cost(p[-1], s, entries) < np.inf]
    positions, found = best_bars(downbeats, gains, entries, SHORT, HALF, CHANGE)
    assert score(list(zip(found, positions, strict=True))) == pytest.approx(max(map(score, paths)))


def counted(*bars):
    return np.concatenate([np.arange(1, length + 1) for length in bars])


def chosen(downbeats, fit=None):
    """Where both networks give this evidence, and the bar network has no opinion of the meter."""
    fit, logits = fit or Settings(), np.zeros((len(downbeats), OUTPUTS), "f4")
    heard = weigh_bars(logits[:, :2], Heard(logits, []), False, fit)._replace(downbeats=downbeats)
    return choose_bars(heard, METERS, fit)


TWO_AS_FOUR = pytest.mark.xfail(
    reason="2/4 needs surer downbeats than these: a lower `duple_from` turns real 4/4 into 2/4",
    raises=AssertionError,
    strict=True,
)


@pytest.mark.parametrize("meter", [pytest.param(2, marks=TWO_AS_FOUR), *METERS[1:]])
def test_every_meter_is_told_from_the_others(meter):
    positions = counted(*[meter] * 12)[1:]
    noise = np.random.default_rng(meter).normal(0, 1, len(positions))
    bars = chosen(np.where(positions == 1, 2.0, -2.5) + noise)
    assert bars.meter == meter
    np.testing.assert_array_equal(bars.positions, positions)


@pytest.mark.parametrize("short", [1, 2, 3])
def test_a_short_bar_among_clear_ones_is_found(short):
    positions = counted(*[4] * 60, short, *[4] * 4)
    np.testing.assert_array_equal(chosen(np.where(positions == 1, 2.0, -3.0)).positions, positions)


def test_measures_of_the_bars():
    bars = chosen(np.tile([-1.0, 3, -2, 0.5], 5))
    assert (bars.meter, bars.positions[0], bars.odd_bars) == (4, 4, 0)
    assert (bars.lead, bars.unexplained) == pytest.approx((3 - 0.5, 0.5 / 4))


def test_a_section_in_which_an_unsure_network_prefers_beat_three_is_no_odd_bar():
    positions = counted(*[4] * 80)
    evidence = np.array([2.5, -3, 0.8, -3])[positions - 1]
    evidence[120:184] = np.array([0.0, -3, 2, -3])[positions[120:184] - 1]
    assert chosen(evidence, Settings(odd_bar_doubt=0)).odd_bars == 2
    np.testing.assert_array_equal(chosen(evidence).positions, positions)


@pytest.mark.parametrize("meter", [3, 4])
def test_meter_is_found(meter, detector):
    piece = music.band(bpm=126, seconds=20, meter=meter)
    result = beatscale.detect(encode(piece.samples, 44100), detector=detector)
    assert result.meter == meter
    np.testing.assert_array_equal(result.positions, piece.positions)
    assert_same_beats(result.downbeats, piece.beats[::meter])
    assert_same_beats(result.half_notes, piece.beats[:: 2 if meter == 4 else 3])
    assert result.bar_confidence > 0.5


RARE_METERS = {
    "5/4": lambda: music.band(bpm=138, seconds=20, meter=5),
    "7/4": lambda: music.band(bpm=150, seconds=20, meter=7),
    "6/8": lambda: music.shuffled(bpm=72, seconds=20, meter=2),
    "12/8": lambda: music.shuffled(bpm=66, seconds=20, meter=4),
}


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
@pytest.mark.parametrize("signature", RARE_METERS)
def test_rarer_meters(signature, detector):
    piece = RARE_METERS[signature]()
    result = beatscale.detect(encode(piece.samples, 44100), detector=detector)
    assert str(time_signature(result)) == signature
    np.testing.assert_array_equal(result.positions, piece.positions)


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
@pytest.mark.parametrize("odd", [2, 3, 5])
def test_bars_recover_after_an_odd_bar(odd, detector):
    positions = np.concatenate(
        [np.tile([1, 2, 3, 4], 9), np.arange(odd) + 1, np.tile([1, 2, 3, 4], 9)]
    )
    beats = 0.3 + 0.5 * np.arange(len(positions))
    piece = music.band(seconds=beats[-1] + 0.4, beats=beats, positions=positions)
    result = beatscale.detect(encode(piece.samples, 44100), detector=detector)
    assert result.meter == 4
    np.testing.assert_array_equal(result.positions[:28], positions[:28])
    np.testing.assert_array_equal(result.positions[-28:], positions[-28:])


CHANGING_BARS = {
    "a waltz within": [4] * 7 + [3] * 10 + [4] * 6,
    "half bars": [4, 4, 4, 4, 4, 2] * 4 + [4, 4],
}


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
@pytest.mark.parametrize("bpm", [104, 133, 152])
@pytest.mark.parametrize("kind", CHANGING_BARS)
def test_positions_follow_bars_that_change(kind, bpm, detector):
    positions = counted(*CHANGING_BARS[kind])
    beats = 0.3 + 60 / bpm * np.arange(len(positions))
    result = beatscale.detect(changing_band(kind, bpm), detector=detector)
    downbeats, end = beats[positions == 1], beats[-8] - 0.1  # the next test has the last two bars
    assert_same_beats(result.downbeats[result.downbeats < end], downbeats[downbeats < end])
    assert result.meter == 4


TOO_NEAR_THE_END = pytest.mark.xfail(
    reason="two bars after a half bar are too few for the networks to give up their count",
    raises=AssertionError,
    strict=True,
)


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
@pytest.mark.parametrize(
    "kind", ["a waltz within", pytest.param("half bars", marks=TOO_NEAR_THE_END)]
)
def test_changing_bars_are_followed_to_the_end(kind, detector):
    result = beatscale.detect(changing_band(kind, 133), detector=detector)
    assert result.positions[-8:].tolist() == [1, 2, 3, 4] * 2


@functools.cache
def changing_band(kind, bpm):
    positions = counted(*CHANGING_BARS[kind])
    beats = 0.3 + 60 / bpm * np.arange(len(positions))
    return encode(
        music.band(seconds=beats[-1] + 0.4, beats=beats, positions=positions).samples, 44100
    )


@pytest.mark.parametrize("meter", METERS)
def test_a_given_meter_stands(meter, clean, detector):
    result = beatscale.detect(clean, detector=detector, meter=meter)
    assert (result.meter, result.positions.max()) == (meter, meter)


def tapped_beats(song):
    """From the third beat on, so that the first is no downbeat."""
    return song.beats[2:] + np.random.default_rng(0).uniform(-0.04, 0.04, len(song.beats) - 2)


def test_anybodys_beats_are_kept(song, clean, detector):
    result = beatscale.find_bars(clean, tapped_beats(song).tolist(), detector=detector)
    np.testing.assert_array_equal(result.beats, tapped_beats(song))
    assert result.tempo == pytest.approx(123, abs=0.5)
    np.testing.assert_array_equal(result.half_notes, result.beats[::2])


def test_bars_for_anybodys_beats(song, clean, detector):
    result = beatscale.find_bars(clean, tapped_beats(song), detector=detector)
    np.testing.assert_array_equal(result.positions, song.positions[2:])


@pytest.mark.parametrize("beats", [[], [1.0], [1.0, 1.5, 2.0]])
def test_too_few_beats_for_bars(beats, clean):
    result = beatscale.find_bars(clean, beats, detector="tbd")
    assert (result.beats.tolist(), result.meter) == (beats, None)
    assert result.positions.tolist() == [0] * len(beats)


@pytest.mark.parametrize("beats", [[2, 1], [1, 1], [-1, 1], [1, np.inf], [[1, 2]]])
def test_bad_beats(beats, clean):
    with pytest.raises(ValueError, match="beats must"):
        beatscale.find_bars(clean, beats)
