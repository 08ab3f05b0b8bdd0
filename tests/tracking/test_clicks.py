"""Metronomes, made here with other sounds than the training's."""

import numpy as np
import pytest

import beatscale
from beatscale.codecs.audio import open_audio
from beatscale.core.options import Options
from beatscale.detectors import DETECTORS
from beatscale.detectors.learned import find_strength
from beatscale.detectors.model import installed
from beatscale.tracking.clicks import find_clicks

from ..support.music import assert_same_beats
from ..support.tools import encode

RATE = 44100
TIME = np.arange(RATE // 12) / RATE
SNARE = np.random.default_rng(0).normal(0, 0.2, len(TIME)) * np.exp(-TIME / 0.02)


def tick(hertz, gain=0.4):
    return gain * np.sin(2 * np.pi * hertz * TIME) * np.exp(-TIME / 0.012)


def played(bpm, sounds, count, first=0):
    """The times of `count` sounds, taken in turn from the `first` on, and their MP3."""
    times = 0.3 + np.arange(count) * 60 / bpm
    samples = np.zeros(int((times[-1] + 0.25) * RATE))
    for index, time in enumerate(times, first):
        samples[round(time * RATE) :][: len(TIME)] = sounds[index % len(sounds)]
    return times, encode(samples, RATE, "lame -b 64")


ACCENTS = {"louder": tick(900, 0.8), "higher": tick(1350), "lower": tick(600)}


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
@pytest.mark.parametrize(
    ("accent", "meter", "bpm"),
    [
        ("louder", 2, 96),
        ("higher", 2, 132),
        ("louder", 3, 168),
        ("lower", 4, 66),
        ("higher", 4, 204),
        ("higher", 5, 120),
        ("louder", 6, 140),
        ("lower", 7, 150),
    ],
)
def test_the_accent_is_the_downbeat(accent, meter, bpm, detector):
    count = 4 * meter + 6
    times, data = played(bpm, [ACCENTS[accent]] + [tick(900)] * (meter - 1), count, first=1)
    result = beatscale.detect(data, detector=detector)
    assert_same_beats(result.beats, times)
    assert result.positions.tolist() == [i % meter + 1 for i in range(1, count + 1)]
    assert (result.meter, result.subdivision, result.warnings) == (meter, None, ())
    assert result.bar_confidence > 0.8


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
def test_a_metronome_that_sounds_the_eighths_too(detector):
    beat, between = tick(900), tick(600, 0.15)
    times, data = played(220, [tick(1800, 0.8), between, *[beat, between] * 3], 48, first=2)
    result = beatscale.detect(data, detector=detector)
    assert_same_beats(result.beats, times[::2])
    assert_same_beats(result.downbeats, times[6::8])


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
@pytest.mark.parametrize(("other", "is_metronome"), [(tick(90), True), (SNARE, False)])
def test_a_drum_kit_is_no_metronome(other, is_metronome, detector):
    with open_audio(played(112, [tick(60, 0.8), other], 16)[1]) as audio:
        heard = find_strength(DETECTORS[detector].features(audio, Options()), installed(detector))
    assert (find_clicks(heard, 0, np.inf) is not None) == is_metronome


@pytest.mark.parametrize("bpm", [24, 40, 52])
def test_slow_clicks(bpm, detector):
    times, data = played(bpm, [tick(1000)], 8)
    allowed = beatscale.detect(data, detector=detector, min_bpm=20)
    assert_same_beats(allowed.beats, times)
    assert allowed.tempo == pytest.approx(bpm, abs=0.05)
    assert allowed.warnings == ()

    usual = beatscale.detect(data, detector=detector)
    assert usual.tempo == pytest.approx(bpm * (3 if bpm == 24 else 2), abs=0.2)
    (warning,) = usual.warnings
    assert f"bare clicks at {bpm} BPM" in warning
    advised = int(warning.partition("min_bpm=")[2].split()[0])
    assert_same_beats(beatscale.detect(data, detector=detector, min_bpm=advised).beats, times)
