"""A loop: a file that holds exactly one, two or four bars. Its length gives its tempo.

A short file is tracked as a sampler would play it, over and over. It is a loop if the beats that
are heard then divide its length evenly, from 0 on. Times are seconds.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.arrays import Doubles
from ..core.grid import FRAME_RATE
from ..core.options import MAX_BPM, MIN_BPM, Options
from ..features.rows import Features
from ..network.bars import BarNetwork
from .bars import choose_bars, meters_for, weigh_accents
from .grid import Beats, Grid
from .onsets import Onsets, strength_peaks
from .reading import Reading, read_music
from .settings import Settings
from .strength import Strength

_SHORTEST = 0.8  # seconds: a bar of three at 215 BPM
_LONGEST = 8 * 60 / MIN_BPM  # two bars of four at the slowest usual tempo
_PLAYED = (
    20.0  # seconds for which it is repeated at least: as long as the bar network's runs in training
)
_FEWEST_ROUNDS = 3  # so that one has context on both sides
_BARS = (1, 2, 4)
_NEAR = 0.06  # seconds within which an onset is a beat's
_ON_GRID_SHARE = 0.9  # of the beats, which allows for a stray one at either end
# Seconds by which the onsets' line may miss either end. An MP3 that does not state its encoder's
# delay starts 25 ms late, and its length is then no evidence.
_TOLERANCE = 0.015


def may_be_loop(features: Features, options: Options) -> bool:
    whole = options.start == 0 and options.stop >= features.duration
    return _SHORTEST <= features.duration <= _LONGEST and whole and len(features.rows) > 0


def repeated(features: Features) -> Features:
    length = features.duration
    seconds = length * max(math.ceil(_PLAYED / length), _FEWEST_ROUNDS)
    times = np.arange(int(seconds * FRAME_RATE)) / FRAME_RATE % length
    frames = np.rint((times - features.origin) * FRAME_RATE).astype(np.int64)
    rows = features.rows[frames.clip(0, len(features.rows) - 1)]
    return Features(features.kind, rows, 0.0, seconds, ())


def _is_on_grid(onsets: Onsets, beats: Doubles, length: float, count: int) -> bool:
    """Whether the `beats` of the repeated file, and their onsets, are `count` even ones a round."""
    period = length / count
    if (np.abs(beats - np.rint(beats / period) * period) < _NEAR).mean() < _ON_GRID_SHARE:
        return False
    # The beats may lie on one line across the seams, so only the onsets can show a jump there.
    steps = np.rint(onsets.times / period)
    errors = onsets.times - steps * period
    near = np.abs(errors) < _NEAR
    shares = steps[near] % count / count
    if len(set(shares.tolist())) < 2:
        return False
    slope, start = np.polyfit(shares, errors[near], 1, w=onsets.weights[near])
    return bool(max(abs(start), abs(start + slope)) <= _TOLERANCE)


def _meter(heard: int, compound: bool, count: int, given: int | None) -> int | None:
    """The one that was heard, if `count` beats make a loop in it, or else the commonest that does.
    With no change of chord, a bar of four sounds like two of two; those are rare, but for 6/8."""
    fitting = [m for m in meters_for(given) if count % m == 0 and count // m in _BARS]
    likely = 4 if heard == 2 and not compound else heard
    return next((m for m in (likely, 4, 3, *fitting) if m in fitting), None)


def read_loop(
    played: Strength,
    seconds: float,
    length: float,
    options: Options,
    fit: Settings,
    network: BarNetwork,
) -> Reading | None:
    """From the strength of a file of `length` that was repeated for `seconds`. None if no loop."""
    whole = read_music(played, seconds, options._replace(stop=seconds), fit, network)
    if whole is None or whole.beats.grid is None or whole.bars is None:
        return None
    tempo = whole.beats.grid.tempo
    count = round(tempo * length / 60)
    meter = _meter(whole.bars.meter, whole.subdivision == 3, count, options.meter)
    onsets = strength_peaks(played, 0.0, seconds, fit)
    # Where the caller's range halves the tempo, either half of the beats may have been kept.
    shifts = (0.0, 30 / tempo) if options.max_bpm < 2 * tempo <= MAX_BPM else (0.0,)
    beats_at = (whole.beats.times + shift for shift in shifts)
    if meter is None or not any(_is_on_grid(onsets, times, length, count) for times in beats_at):
        return None
    index, period = np.arange(count), length / count
    grid = Grid(np.array([0, count]), np.zeros(1), np.array([period]))
    accents = np.where(index % meter, -1.0, 1.0)
    beats = Beats(index.astype(np.float64) * period, grid)
    bars = choose_bars(weigh_accents(accents), (meter,), fit)
    levels = tuple((grid.tempo * (bpm / tempo), share) for bpm, share in whole.levels)
    return whole._replace(beats=beats, bars=bars, levels=levels)
