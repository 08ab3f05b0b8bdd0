"""Every detector keeps to the range of tempo that it is given."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beatscale

from ..frozen.outputs import sources
from ..support.music import assert_same_beats, band
from ..support.tools import DETECTORS, EXAMPLE, PUBLISHED, encode, reference


def assert_in_range(result, low, high):
    if result.tempo is None:
        assert not len(result.beats) and not result.segments
        return
    tempi = [result.tempo, *(s.bpm for s in result.segments)]
    tempi += [bpm for bpm, _ in result.tempo_candidates]
    assert low <= min(tempi) <= max(tempi) <= high
    assert (np.diff(result.beats) > 0).all() and len(result.beats) == len(result.positions)
    assert 0 <= result.beats[0] <= result.beats[-1] <= result.duration


@pytest.mark.parametrize("name", DETECTORS + PUBLISHED)
@settings(max_examples=25)
@given(
    source=st.sampled_from(["groove", "slowing", "waltz", "untidy"]),
    low=st.integers(30, 260),
    width=st.sampled_from([1, 1.01, 1.1, 1.3, 1.8]),
    constant=st.booleans(),
    downbeat=st.none() | st.floats(0, 8),
)
def test_every_tempo_lies_in_the_range(name, source, low, width, constant, downbeat):
    asked = {"min_bpm": low, "max_bpm": low * width, "constant": constant, "downbeat": downbeat}
    assert_in_range(beatscale.detect(sources()[source], detector=name, **asked), low, low * width)


def test_a_known_tempo_that_the_music_lacks_is_laid_and_doubted(detector):
    result = beatscale.detect(EXAMPLE, detector=detector, bpm=130, constant=True)
    assert result.tempo == pytest.approx(130)
    assert np.diff(result.beats) == pytest.approx(60 / 130, abs=0.015)
    assert result.bar_confidence <= result.confidence < 0.2
    assert "does not fit the range" in result.warnings[0] and "118 BPM" in result.warnings[0]


def test_a_range_with_no_level_of_the_music_is_doubted(detector):
    result = beatscale.detect(EXAMPLE, detector=detector, min_bpm=120, max_bpm=170)
    assert_in_range(result, 120, 170)
    assert np.median(np.diff(result.beats)) <= 60 / 120 + 1e-3
    assert result.confidence < 0.2 and "does not fit the range" in result.warnings[0]


@pytest.mark.parametrize("asked", [{"bpm": 118}, {"bpm": 59}, {"bpm": 236}, {"min_bpm": 118}])
def test_a_range_that_holds_a_level_gives_no_warning(asked, detector):
    result = beatscale.detect(EXAMPLE, detector=detector, **asked)
    assert result.tempo == pytest.approx(asked.get("bpm", 118), rel=0.002)
    assert result.warnings == ()


def test_a_song_between_two_levels(detector):
    song = reference("corpus/songs/internal_degeneration.mp3")
    result = beatscale.detect(song, detector=detector, min_bpm=100, max_bpm=180)
    assert_in_range(result, 100, 180)
    assert result.confidence < 0.5


@pytest.mark.parametrize("bpm", [100, 120, 128, 140])
def test_a_constant_grid_keeps_the_beat_on_the_first_sample(bpm, detector):
    piece = band(seconds=24 * 60 / bpm, beats=np.arange(24) * 60 / bpm)
    data = encode(piece.samples, 44100)
    result = beatscale.detect(data, detector=detector, constant=True)
    assert_same_beats(result.beats, piece.beats)
    assert result.segments[0].start == result.beats[0] >= 0
