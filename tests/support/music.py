"""Sounds whose beats are known exactly."""

from typing import NamedTuple

import numpy as np

from examples.make_groove import play


class Piece(NamedTuple):
    samples: np.ndarray
    beats: np.ndarray
    positions: np.ndarray


def band(bpm=118, seconds=16, rate=44100, meter=4, beats=None, positions=None):
    if beats is None:
        beats = np.arange(0.3, seconds - 0.3, 60 / bpm)
    if positions is None:
        positions = np.arange(len(beats)) % meter + 1
    return Piece(play(beats, positions, seconds, rate), beats, positions)


def shuffled(bpm, seconds, rate=44100, meter=4):
    """The band with each beat's second half played twice as fast, so that it divides in three."""
    piece = band(bpm, seconds, rate, meter)
    time, period = np.arange(len(piece.samples)), 60 / bpm
    beat, phase = np.divmod((time / rate - piece.beats[0]) / period, 1)
    swung = piece.beats[0] + (beat + np.interp(phase, [0, 2 / 3, 1], [0, 1 / 2, 1])) * period
    return piece._replace(samples=np.interp(swung * rate, time, piece.samples[:, 0]))


def clicks(bpm=120, seconds=10, rate=44100, beats=None):
    if beats is None:
        beats = np.arange(0.4, seconds - 0.1, 60 / bpm)
    time = np.arange(rate // 40) / rate
    samples = np.zeros(int(seconds * rate))
    for beat in beats:
        samples[round(beat * rate) :][: len(time)] = np.cos(9000 * time) * np.exp(-time / 0.005)
    return Piece(0.7 * np.stack([samples, samples], axis=1), beats, np.zeros(len(beats), int))


def click_times(samples, rate):
    """Where the clicks start in decoded samples."""
    loud = np.flatnonzero(np.abs(samples) > 0.4 * np.abs(samples).max())
    return loud[np.diff(loud, prepend=-rate) > rate // 10] / rate


def offsets(beats, reference):
    """From each reference time to the nearest beat."""
    differences = beats[None, :] - np.asarray(reference)[:, None]
    return differences[np.arange(len(differences)), np.abs(differences).argmin(axis=1)]


def assert_same_beats(beats, expected, tolerance=0.015):
    assert len(beats) == len(expected) > 0
    assert np.abs(beats - expected).max() <= tolerance
