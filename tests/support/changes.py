"""Music that changes its tempo or its sound, with exact beats. Times are seconds."""

import numpy as np

from . import music
from .music import Piece

RATE = 44100
CHORD = (220.0, 261.6, 329.6, 440.0)  # hertz


def ramp_beats(first_bpm, last_bpm, count):
    """The tempo moves by the same number of BPM from each beat to the next."""
    return np.cumsum(60 / np.linspace(first_bpm, last_bpm, count))


def band_ramp(first_bpm, last_bpm, count):
    beats = ramp_beats(first_bpm, last_bpm, count)
    return music.band(seconds=beats[-1] + 0.3, beats=beats)


def click_ramp(first_bpm, last_bpm, count):
    beats = ramp_beats(first_bpm, last_bpm, count)
    return music.clicks(seconds=beats[-1] + 0.3, beats=beats)


def _note(hertz, seconds, attack, decay):
    time = np.arange(int(seconds * RATE)) / RATE
    envelope = np.minimum(time / attack, 1) * np.exp(-time / decay)
    envelope *= np.minimum((seconds - time) / 0.02, 1)
    return envelope * sum(np.sin(2 * np.pi * k * hertz * time) / k for k in range(1, 6))


def _add(samples, at, sound):
    part = samples[round(at * RATE) :][: len(sound)]
    part += sound[: len(part)]


def _band_but_for(bpm, count, first, stop, sound):
    """A band of `count` beats, for which `sound(seconds, period)` stands in from beat `first` up
    to beat `stop`."""
    beats = 0.3 + np.arange(count) * 60 / bpm
    samples, _, positions = music.band(seconds=beats[-1] + 0.3, beats=beats)
    part = samples[round(beats[first] * RATE) : round(beats[stop] * RATE)]
    part[:] = sound(len(part), 60 / bpm)[:, None]
    return Piece(samples, beats, positions)


def _dotted_arpeggio(length, period):
    samples = np.zeros(length)
    for index, at in enumerate(np.arange(0, length / RATE, 0.75 * period)):
        _add(samples, at, 0.2 * _note(2 * CHORD[index % 3], 0.7 * period, 0.002, 0.1))
    return samples


def _sweep(length, period):
    """Noise that swells under a rising tone, whose tremolo quickens."""
    share = np.arange(length) / length
    tone = np.sin(2 * np.pi * np.cumsum(200 * 20**share) / RATE)
    tremolo = 0.6 + 0.4 * np.sin(2 * np.pi * np.cumsum((0.7 + 3 * share) / period) / RATE)
    return 0.15 * tone * tremolo + 0.1 * share * np.random.default_rng(0).standard_normal(length)


BREAKS = {"dotted": _dotted_arpeggio, "sweep": _sweep}


def with_break(bpm, kind, beats=16, around=32):
    return _band_but_for(bpm, beats + 2 * around, around, around + beats, BREAKS[kind])


def with_soft_introduction(bpm, attack, beats=24, after=64):
    """Chords that take `attack` seconds to swell, and so are heard late, and then the band."""

    def chords(length, period):
        samples = np.zeros(length)
        for index in range(beats):
            pitches = np.array(CHORD) * (1, 0.8, 1.2, 0.9)[index // 4 % 4]
            chord = sum(_note(hertz, period, attack, 0.3) for hertz in pitches)
            _add(samples, index * period, 0.05 * chord)
        return samples

    return _band_but_for(bpm, beats + after, 0, beats, chords)


def tone(hertz, shape="sine", seconds=20):
    phase = hertz * np.arange(seconds * RATE) / RATE % 1
    waves = {
        "sine": np.sin(2 * np.pi * phase),
        "square": np.sign(phase - 0.5),
        "saw": 2 * phase - 1,
    }
    return 0.4 * waves[shape]
