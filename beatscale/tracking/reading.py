"""A reading of the music: its beats at one metrical level, with their bars and subdivision.

This module runs the stages in turn. Times are seconds, and tempi are BPM.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Doubles
from ..core.options import Options
from ..network.bars import LEVEL, UNRELATED, BarNetwork, Heard
from .bars import BarPath, choose_bars, meters_for, weigh_accents, weigh_bars
from .clicks import Clicks, find_clicks
from .confidence import bar_measures, beat_measures
from .grid import Beats, Grid
from .inducer import induce_beats
from .level import measure_levels, rank_levels, ratios_within, softmax, subdivision_of
from .onsets import Onsets, strength_peaks
from .settings import Settings
from .strength import Strength, probability
from .tempo import ONE_LEVEL

_FOLLOWED = 0.08  # the share by which the tempo of a second search may miss the level's
_FASTEST_COMPOUND = 135.0  # BPM: a jig's. A faster beat that divides in three is swing, in four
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


def is_compound(subdivision: int | None, tempo: float) -> bool:
    return subdivision == 3 and tempo <= _FASTEST_COMPOUND


def read_beats(
    strength: Strength,
    times: Doubles,
    grid: Grid,
    heard: Heard,
    meters: Sequence[int],
    fit: Settings,
    accents: Doubles | None = None,
) -> Reading:
    """Add the bars. `accents` at each beat overrule the networks."""
    peaks, subdivision = strength.peak_logits(times), subdivision_of(heard)
    compound = is_compound(subdivision, grid.tempo)
    evidence = (
        weigh_bars(peaks, heard, compound, fit) if accents is None else weigh_accents(accents)
    )
    on_a_level = 1 - softmax(heard.means[LEVEL])[UNRELATED]
    measures = beat_measures(times, float(probability(peaks[:, 0]).sum()), on_a_level)
    return Reading(Beats(times, grid), measures, subdivision, choose_bars(evidence, meters, fit))


def _read_clicks(
    strength: Strength,
    clicks: Clicks,
    stop: float,
    options: Options,
    fit: Settings,
    network: BarNetwork,
) -> Reading | None:
    near = clicks.tempo_within(options.min_bpm, options.max_bpm)
    times, grid = _induce(clicks.onsets(strength, options.start, stop), stop, options, fit, near)
    if grid is None:
        return None
    heard, accents = network.run(strength.features, times), clicks.accents_at(times)
    reading = read_beats(strength, times, grid, heard, meters_for(options.meter), fit, accents)
    return reading._replace(
        measures=beat_measures(times, len(times), 1.0),  # clicks are beats beyond doubt
        subdivision=None,
        levels=((grid.tempo, 1.0),),
        warnings=clicks.warnings(grid.tempo),
    )


def _has_one_tempo(times: Doubles, grid: Grid) -> bool:
    ratios = grid.periods * (grid.tempo / 60)
    near = np.diff(grid.bounds)[(ratios > 1 / ONE_LEVEL) & (ratios < ONE_LEVEL)].sum()
    return bool(near >= _ONE_TEMPO_SHARE * len(times))


def _has_odd_meter(
    strength: Strength, times: Doubles, heard: Heard, options: Options, fit: Settings
) -> bool:
    """At half the tempo, every second bar of it would start between two beats."""
    evidence = weigh_bars(strength.peak_logits(times), heard, False, fit)
    bars = choose_bars(evidence, meters_for(options.meter), fit)
    return bars is not None and bars.meter % 2 == 1


def read_music(
    strength: Strength, duration: float, options: Options, fit: Settings, network: BarNetwork
) -> Reading | None:
    """None where there are no beats."""
    stop = min(options.stop, duration)
    clicks = find_clicks(strength, options.start, stop)
    if clicks is not None and clicks.are_beats:
        return _read_clicks(strength, clicks, stop, options, fit, network)
    onsets = strength_peaks(strength, options.start, stop, fit)
    times, grid = _induce(onsets, stop, options, fit)
    if grid is None:
        return None
    tempo, heard = grid.tempo, network.run(strength.features, times)
    ratios = ratios_within(tempo, options.min_bpm, options.max_bpm)
    if clicks is not None:  # more than one sound, but still no beats between them
        ratios = [ratio for ratio in ratios if ratio <= 1 or not clicks.warnings(tempo * ratio)]
    ranked = rank_levels(measure_levels(strength, times, heard, tempo, ratios), fit.level)
    while (ratio := ranked[0][0]) != 1:
        splits_bars = ratio == 1 / 2 and _has_odd_meter(strength, times, heard, options, fit)
        if _has_one_tempo(times, grid) and not splits_bars:
            other = _induce(onsets, stop, options, fit, tempo * ratio)
            if other.grid is not None and abs(other.grid.tempo / (tempo * ratio) - 1) < _FOLLOWED:
                times, grid, tempo = other.times, other.grid, other.grid.tempo
                heard = network.run(strength.features, times)
                break
        del ranked[0]  # a level that cannot be followed is no candidate
    accents = None if clicks is None else clicks.accents_at(times)
    reading = read_beats(strength, times, grid, heard, meters_for(options.meter), fit, accents)
    return reading._replace(
        levels=tuple((tempo * (other / ratio), share) for other, share in ranked),
        warnings=() if clicks is None else clicks.warnings(tempo),
    )
