"""A reading of the music: its beats at one metrical level, with their bars and subdivision.

This module runs the stages in turn. Times are seconds, and tempi are BPM.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles
from ..core.options import Options
from .bars import BarPath, choose_bars, is_compound, meters_for, place_bars, weigh_beats
from .clicks import Clicks, find_clicks
from .confidence import bar_measures, beat_measures
from .grid import Beats, Grid
from .inducer import induce_beats
from .level import Judge, hear_levels, rank_levels, ratios_within
from .onsets import Onsets, strength_peaks
from .settings import Settings
from .strength import Strength
from .tempo import ONE_LEVEL

_FOLLOWED = 0.08  # the share by which the tempo of a second search may miss the level's
# Another level is taken for the whole, so the whole must be at about one tempo.
_ONE_TEMPO_SHARE = 0.8  # of the beats


class Reading(NamedTuple):
    beats: Beats  # two or more
    measures: list[float]  # of the beats, for their confidence
    subdivision: int | None
    bars: BarPath | None
    # Each level's tempo, and its probability if one of them is right. That of the beats is first.
    levels: tuple[tuple[float, float], ...] = ()
    warnings: tuple[str, ...] = ()

    def bar_measures(self, bars: BarPath) -> list[float]:
        return bar_measures(self.measures, bars, self.levels[0][1] if self.levels else 1.0)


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
    compound = beats.grid is not None and is_compound(subdivision, beats.grid.tempo)
    bars = choose_bars(heard, meters, fit, compound)
    measures = beat_measures(beats.times, len(beats.times) if certain else heard.strength)
    return Reading(beats, measures, subdivision, bars)


def read_given_beats(
    strength: Strength, times: Doubles, grid: Grid, options: Options, fit: Settings, judge: Judge
) -> Reading:
    (level,) = hear_levels(strength, times, grid.tempo, [1.0], judge)
    meters = meters_for(options.meter)
    return read_beats(strength, Beats(times, grid), level.subdivision, meters, fit)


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


def _has_one_tempo(times: Doubles, grid: Grid) -> bool:
    ratios = grid.periods * (grid.tempo / 60)
    near = np.diff(grid.bounds)[(ratios > 1 / ONE_LEVEL) & (ratios < ONE_LEVEL)].sum()
    return bool(near >= _ONE_TEMPO_SHARE * len(times))


def _has_odd_meter(strength: Strength, times: Doubles, options: Options, fit: Settings) -> bool:
    """At half the tempo, every second bar of it would start between two beats."""
    bars = place_bars(strength.peak_logits(times), options.meter, fit)
    return bars is not None and bars.meter % 2 == 1


def read_music(
    strength: Strength, duration: float, options: Options, fit: Settings, judge: Judge
) -> Reading | None:
    """None where there are no beats."""
    stop = min(options.stop, duration)
    clicks = find_clicks(strength, options.start, stop)
    if clicks is not None and clicks.are_beats:
        return _read_clicks(strength, clicks, stop, options, fit)
    onsets = strength_peaks(strength, options.start, stop, fit)
    beats = _induce(onsets, stop, options, fit)
    if (grid := beats.grid) is None:
        return None
    tempo = grid.tempo
    ratios = ratios_within(tempo, options.min_bpm, options.max_bpm)
    if clicks is not None:  # more than one sound, but still no beats between them
        ratios = [ratio for ratio in ratios if ratio <= 1 or not clicks.warnings(tempo * ratio)]
    ranked = rank_levels(hear_levels(strength, beats.times, tempo, ratios, judge), fit.level)
    while (ratio := ranked[0][1].ratio) != 1:
        splits_bars = ratio == 1 / 2 and _has_odd_meter(strength, beats.times, options, fit)
        if _has_one_tempo(beats.times, grid) and not splits_bars:
            other = _induce(onsets, stop, options, fit, tempo * ratio)
            if other.grid is not None and abs(other.grid.tempo / (tempo * ratio) - 1) < _FOLLOWED:
                beats, tempo = other, other.grid.tempo
                break
        del ranked[0]  # a level that cannot be followed is no candidate
    accents = None if clicks is None else clicks.accents_at(beats.times)
    subdivision, meters = ranked[0][1].subdivision, meters_for(options.meter)
    return read_beats(strength, beats, subdivision, meters, fit, accents)._replace(
        levels=tuple((tempo * (level.ratio / ratio), share) for share, level in ranked),
        warnings=() if clicks is None else clicks.warnings(tempo),
    )
