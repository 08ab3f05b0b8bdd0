"""What all the published methods do. How well they do is for benchmarks/papers to tell."""

import functools

import numpy as np
import pytest

import beatscale

from ..support import music
from ..support.frames import junk, split_frames
from ..support.tools import EXAMPLE, PUBLISHED, encode
from .chords import chords

WITH_BARS = ["tbd-2008", "pbd-2008", "davies-2006"]


@pytest.fixture(params=PUBLISHED)
def method(request):
    return request.param


@functools.cache
def drums(rate=44100, bpm=112):
    """Bursts of noise over a quiet floor: what every one of these methods was made for."""
    beats, rng = np.arange(0.4, 15.7, 60 / bpm), np.random.default_rng(0)
    time = np.arange(rate // 5) / rate
    samples = 0.01 * np.sin(2 * np.pi * 220 * np.arange(16 * rate) / rate)
    for beat in beats:
        burst = (0.2 * rng.normal(size=len(time)) + 0.4 * np.sin(500 * time)) * np.exp(
            -time / 0.015
        )
        samples[round(beat * rate) :][: len(time)] += burst
    return encode(samples.clip(-1, 1), rate, f"lame -V 5 --resample {rate / 1000}"), beats


@pytest.mark.parametrize("rate", [22050, 32000, 44100, 48000])
def test_a_plain_beat_at_any_sample_rate(method, rate):
    data, beats = drums(rate)
    result = beatscale.detect(data, detector=method)
    assert result.tempo == pytest.approx(112, abs=1)
    assert np.abs(music.offsets(result.beats, beats[6:-1])).max() < 0.045
    assert result.detector == method and 0.5 < result.confidence <= 1


def test_options(method):
    data, beats = drums()
    part = beatscale.detect(data, detector=method, start=4, duration=10)
    assert 4 <= part.beats[0] < part.beats[-1] < 14 and part.duration == pytest.approx(16)
    assert np.abs(music.offsets(beats, part.beats)).max() < 0.045
    assert beatscale.detect(data, detector=method, bpm=56).tempo == pytest.approx(56, abs=1)
    assert beatscale.plan(data, detector=method).estimates[method].seconds > 0
    times, values = beatscale.beat_strength(data, detector=method)
    assert values.min() >= 0 and values.max() == 1 and (np.diff(times) > 0).all()


def test_silence_and_scraps(method):
    for data in (encode(np.zeros(5 * 44100), 44100), b"".join(split_frames(drums()[0])[:4])):
        result = beatscale.detect(data, detector=method)
        assert (len(result.beats), result.tempo, result.confidence) == (0, None, 0)
    assert beatscale.detect(EXAMPLE, detector=method, start=99).tempo is None


def test_time_holds_across_junk_and_a_change_of_rate(method):
    (first, beats), (second, _) = drums(), drums(32000)
    result = beatscale.detect(first + junk(300) + second, detector=method)
    assert result.duration == pytest.approx(32.1, abs=0.1)
    late = result.beats[result.beats > 22] - (result.duration - 16)
    assert len(late) > 10 and np.median(np.abs(music.offsets(beats, late))) < 0.06


@pytest.mark.parametrize("name", WITH_BARS)
def test_bars_start_where_the_chord_changes(name):
    data, beats, positions = chords(4)
    result = beatscale.find_bars(data, beats, method=name)
    assert (result.detector, result.meter) == (name, 4)
    np.testing.assert_array_equal(result.positions, positions)
    for few in ([], [1.0], [1.0, 1.5], [30.0, 31, 32, 33, 34]):
        assert not beatscale.find_bars(data, few, method=name).positions.any()


@pytest.mark.parametrize("name", ["pbd-2008", "davies-2006", "phase-slope"])
def test_on_samples(name):
    piece = music.clicks(bpm=100, seconds=12, rate=16000)
    assert beatscale.detect_samples(piece.samples, 16000, detector=name).tempo == pytest.approx(
        100, abs=1
    )
    assert beatscale.detect_samples([], 16000, detector=name).tempo is None
