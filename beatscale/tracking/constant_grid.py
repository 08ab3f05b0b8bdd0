"""One tempo for a whole result, as DJ programs assume. Times and periods are seconds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles
from ..core.options import Options
from ..result import Result
from .grid import SAME_TEMPO

STRAY = 0.030  # seconds from the grid, at which a listener hears two attacks
_CAUGHT = 0.070  # seconds within which a beat takes part in a line's fit: what counts as a hit
_SEEDS = 8  # segments whose lines are tried, the longest first
_REFITS = 12  # of a line; each takes in the beats that the one before brought near
_STEADY_SHARE = 0.5  # of the beats lie on the line in music that was made to a metronome
_SAME_LINE = 0.010  # seconds by which two lines may part at their ends: less than a frame
_RUN_BEATS = 5  # whose median distance counts, so that one misplaced beat is no straying


class Line(NamedTuple):
    """Beat i is at start + i * period."""

    start: float
    period: float

    def counts(self, times: Doubles) -> Doubles:
        """The number of the beat that is nearest to each time."""
        return np.asarray(np.rint((times - self.start) / self.period))

    def offsets(self, times: Doubles) -> Doubles:
        return times - (self.start + self.counts(times) * self.period)

    def share(self, times: Doubles) -> float:
        """Of the times that lie on the line."""
        return float(np.mean(np.abs(self.offsets(times)) <= STRAY))


def _fitted(counts: Doubles, times: Doubles) -> Line:
    period, start = np.polyfit(counts, times, 1)
    return Line(float(start), float(period))


def _grown(line: Line, beats: Doubles) -> Line:
    for _ in range(_REFITS):
        offsets = line.offsets(beats)
        # Beats at another tempo cross the line now and then, but do not stay on it.
        stays = np.abs(np.diff(offsets, append=offsets[-2])) <= STRAY
        caught = beats[stays & (np.abs(offsets) <= min(_CAUGHT, line.period / 4))]
        counts = line.counts(caught)
        if len(caught) < 2 or counts[0] == counts[-1]:
            break
        line = _fitted(counts, caught)
    return line


def _seeds(result: Result, tempo: float) -> Iterator[Line]:
    lengths = np.diff([*(segment.start for segment in result.segments), result.beats[-1]])
    for index in np.argsort(-lengths, kind="stable")[:_SEEDS]:
        segment = result.segments[index]
        if abs(segment.bpm / tempo - 1) < SAME_TEMPO:
            yield Line(segment.start, 60 / segment.bpm)
    yield Line(float(result.beats[len(result.beats) // 2]), 60 / tempo)


def _mean_line(beats: Doubles, tempo: float) -> Line:
    """The line that has a beat for each of the music's."""
    steps = np.rint(np.diff(beats) * tempo / 60).clip(1)
    return _fitted(np.concatenate([[0], steps.cumsum()]), beats)


def _with_period(beats: Doubles, period: float) -> Line:
    phase = np.angle(np.exp(2j * np.pi * beats / period).sum()) / (2 * np.pi)
    line = Line(float(phase * period), period)
    return line._replace(start=line.start + float(np.median(line.offsets(beats))))


def _free_line(result: Result, tempo: float, known_bpm: float | None) -> Line:
    """The line that holds the most beats. Where none holds half, the caller's tempo is taken as
    it is, or else the music's mean tempo."""
    beats = result.beats
    grown = (_grown(seed, beats) for seed in _seeds(result, tempo))
    line = max(grown, key=lambda line: line.share(beats))
    steady = line.share(beats) >= _STEADY_SHARE
    if known_bpm is not None:
        parting = abs(60 / known_bpm / line.period - 1) * (beats[-1] - beats[0]) / 2
        if not steady or parting <= _SAME_LINE:
            return _with_period(beats, 60 / known_bpm)
    if not steady:
        mean = _mean_line(beats, tempo)
        if abs(60 / mean.period / tempo - 1) < SAME_TEMPO:
            return mean
    return line


def best_line(result: Result, tempo: float, options: Options) -> Line:
    """The line for a result of this tempo, within the caller's range."""
    line = _free_line(result, tempo, options.bpm)
    if (allowed := options.clamp(60 / line.period)) == 60 / line.period:
        return line
    return _with_period(result.beats, 60 / (options.bpm or allowed))


def straying(beats: Doubles, line: Line) -> str | None:
    """A warning that says where the music leaves the line, if it does."""
    size = min(_RUN_BEATS, len(beats))
    runs = np.lib.stride_tricks.sliding_window_view(np.abs(line.offsets(beats)), size)
    distances = np.median(runs, axis=1)
    strays = beats[np.flatnonzero(distances > STRAY) + size // 2]
    if not len(strays):
        return None
    return (
        f"the music strays from the constant grid by more than {STRAY * 1000:.0f} ms between "
        f"{strays[0]:.1f} and {strays[-1]:.1f} s, by up to {distances.max() * 1000:.0f} ms"
    )
