"""A reading of the music: its beats at one metrical level, with their bars and subdivision.

This module runs the stages in turn. Times are seconds, and tempi are BPM.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles
from ..core.options import Options
from .bars import BarPath, choose_bars, meters_for, weigh_beats
from .clicks import Clicks, find_clicks
from .confidence import beat_measures
from .fold import fold_beats
from .grid import Beats
from .inducer import induce_beats
from .onsets import Onsets, strength_peaks
from .settings import Settings
from .strength import Strength


class Reading(NamedTuple):
    beats: Beats  # two or more
    measures: list[float]  # of the beats, for their confidence
    subdivision: int | None
    bars: BarPath | None
    # Each level's tempo, and its probability if one of them is right. That of the beats is first.
    levels: tuple[tuple[float, float], ...] = ()
    warnings: tuple[str, ...] = ()


def _induce(
    onsets: Onsets, stop: float, options: Options, fit: Settings, near: float | None = None
) -> Beats:
    if options.start >= stop:
        return Beats(np.zeros(0), None)
    times, grid = induce_beats(onsets, options.min_bpm, options.max_bpm, fit, near)
    return Beats(times.clip(options.start, stop), grid)


def find_beats(strength: Strength, duration: float, options: Options, fit: Settings) -> Beats:
    """By the inducer alone, with no second thought on their level."""
    stop = min(options.stop, duration)
    return _induce(strength_peaks(strength, options.start, stop, fit), stop, options, fit)


def read_beats(
    strength: Strength,
    beats: Beats,
    subdivision: int | None,
    meters: Sequence[int],
    fit: Settings,
    accents: Doubles | None = None,
    certain: bool = False,
) -> Reading:
    """Add the bars. `accents` at each beat, and `certain` beats, overrule the network."""
    heard = weigh_beats(strength.peak_logits(beats.times))
    if accents is not None:
        heard = heard.with_accents(accents)
    bars = choose_bars(heard, meters, fit, compound=subdivision == 3)
    measures = beat_measures(beats.times, len(beats.times) if certain else heard.strength)
    return Reading(beats, measures, subdivision, bars)


def read_given_beats(strength: Strength, beats: Beats, options: Options, fit: Settings) -> Reading:
    subdivision = fold_beats(strength, beats.times).subdivision
    return read_beats(strength, beats, subdivision, meters_for(options.meter), fit)


def _read_clicks(
    strength: Strength, clicks: Clicks, stop: float, options: Options, fit: Settings
) -> Reading | None:
    near = clicks.tempo_within(options.min_bpm, options.max_bpm)
    beats = _induce(clicks.onsets(strength, options.start, stop), stop, options, fit, near)
    if beats.grid is None:
        return None
    meters, accents = meters_for(options.meter), clicks.accents_at(beats.times)
    reading = read_beats(strength, beats, None, meters, fit, accents, certain=True)
    tempo = beats.grid.tempo
    return reading._replace(levels=((tempo, 1.0),), warnings=clicks.warnings(tempo))


def read_music(
    strength: Strength, duration: float, options: Options, fit: Settings
) -> Reading | None:
    """None where there are no beats."""
    stop = min(options.stop, duration)
    clicks = find_clicks(strength, options.start, stop)
    if clicks is not None and clicks.are_beats:
        return _read_clicks(strength, clicks, stop, options, fit)
    onsets = strength_peaks(strength, options.start, stop, fit)
    beats = _induce(onsets, stop, options, fit)
    if beats.grid is None:
        return None
    subdivision = fold_beats(strength, beats.times).subdivision
    accents = None if clicks is None else clicks.accents_at(beats.times)
    reading = read_beats(strength, beats, subdivision, meters_for(options.meter), fit, accents)
    return reading._replace(warnings=() if clicks is None else clicks.warnings(beats.grid.tempo))
