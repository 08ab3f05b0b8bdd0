import numpy as np
import pytest

import beatscale
from beatscale.core.options import Options
from beatscale.detectors.learned import find_strength
from beatscale.detectors.model import installed
from beatscale.network import bars
from beatscale.tracking.level import subdivision_of
from beatscale.tracking.reading import read_music

from ..support import music
from ..support.features import read_features
from ..support.tools import encode


def test_candidates_are_levels_of_the_tempo(clean, detector):
    result = beatscale.detect(clean, detector=detector)
    tempi, chances = zip(*result.tempo_candidates, strict=True)
    assert tempi[0] == result.tempo
    assert sorted(tempi) == pytest.approx([61.5, 82, 123, 184.5], abs=0.1)
    assert list(chances) == sorted(chances, reverse=True)
    assert 0.5 < chances[0] < sum(chances) <= 1
    assert result.subdivision == 2


def test_candidates_keep_to_the_range(clean):
    result = beatscale.detect(clean, detector="tbd", min_bpm=100, max_bpm=150)
    assert [bpm for bpm, _ in result.tempo_candidates] == [result.tempo]


@pytest.mark.parametrize(("at_half_tempo", "expected"), [(-5, 3), (0, 2)])
def test_beats_that_may_be_too_slow_divide_in_two(at_half_tempo, expected):
    means = np.full(bars.OUTPUTS, -9.0)
    means[bars.SUBDIVISION] = [-1, 0, 1]
    means[bars.LEVEL][[bars.RATIOS.index(1), bars.RATIOS.index(2)]] = 0, at_half_tempo
    assert subdivision_of(bars.Heard(means[None], means.tolist())) == expected


def test_a_shuffle_divides_in_three(detector):
    piece = music.shuffled(bpm=96, seconds=14)
    result = beatscale.detect(encode(piece.samples, 44100), detector=detector)
    assert (round(result.tempo), result.subdivision) == (96, 3)


@pytest.fixture
def read_slowest(monkeypatch):
    def slowest_first(levels, _):
        return [(ratio, 1 / len(levels)) for ratio in sorted(level.ratio for level in levels)]

    def read(data):
        features, model = read_features(data, "tbd"), installed("tbd")
        heard = find_strength(features, model)
        return read_music(heard, features.duration, Options(), model.settings, model.bar_network)

    monkeypatch.setattr("beatscale.tracking.reading.rank_levels", slowest_first)
    return read


def test_the_beats_follow_the_level_that_wins(song, clean, read_slowest):
    reading = read_slowest(clean)
    assert reading.levels[0][0] == reading.beats.grid.tempo == pytest.approx(61.5, abs=0.1)
    assert np.abs(music.offsets(song.beats, reading.beats.times)).max() < 0.015


def test_two_tempi_are_not_forced_to_one_level(read_slowest):
    beats = np.cumsum(60 / np.repeat([100, 134], [32, 48]))
    piece = music.band(seconds=beats[-1] + 0.3, beats=beats)
    reading = read_slowest(encode(piece.samples, 44100))
    music.assert_same_beats(reading.beats.times, beats, 0.03)
    assert reading.levels[0][0] == reading.beats.grid.tempo
