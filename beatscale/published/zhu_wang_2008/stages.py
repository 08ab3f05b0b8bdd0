"""From features to a Result: what the paper's detectors share. docs/papers.md lists our choices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Doubles, Floats, Ints
from ...core.options import Options
from ...result import Result
from ...tracking.assembly import assemble, plain_beats, within
from ..series import Series, moving_mean, unit_scale
from .chords import chord_bars
from .onsets import converge, peaks_above
from .patterns import Histogram, induce_patterns

BANDS = 4  # the first columns of the transform detectors' features; the lowest lines follow
_METER = 4  # the paper assumes 4/4


class Constants(NamedTuple):
    """In granules at 44.1 kHz."""

    factor: float  # the threshold over the local mean: the paper's a, for which it gives no value
    mean_reach: float = 34  # the local mean spans this far on either side: 900 ms in all
    peak_reach: float = 17  # an onset tops its neighbours this far on either side
    shortest: float = 28  # Q_MIN: a quarter note at 164 BPM
    longest: float = 72  # Q_MAX: at 64 BPM
    coarse_bin: float = 5  # of the histogram of intervals
    slack: float = 2  # ε: by how much an interval in a pattern may differ from the lapse
    cluster: float = 5  # the bands' candidates are one onset if they are nearer than this
    fewest_bands: int = 2  # that must have a candidate for it to be an onset


def onsets(series: Series, values: Floats, constants: Constants) -> tuple[Ints, Doubles]:
    """One feature's onsets, and each one's ratio to the mean around it."""
    means = moving_mean(values, series.scaled(constants.mean_reach))
    peaks = peaks_above(values, constants.factor * means, series.scaled(constants.peak_reach))
    return peaks, values[peaks] / means[peaks]


def band_onsets(series: Series, constants: Constants) -> Doubles:
    """The onsets of the four bands and the full band, converged."""
    bands = series.values[:, :BANDS]
    found = [onsets(series, values, constants) for values in (*bands.T, bands.sum(axis=1))]
    places, ratios = (np.concatenate(part).astype(np.float64) for part in zip(*found, strict=True))
    return converge(places, ratios, series.scaled(constants.cluster), constants.fewest_bands)


def induce_granules(
    series: Series, granules: Ints, constants: Constants, options: Options
) -> tuple[Doubles, float]:
    """The beats in seconds, and the share of them that are onsets."""
    paper = (series.scaled(g) * series.period for g in (constants.shortest, constants.longest))
    shortest, longest = (max(round(s / series.period), 1) for s in options.periods(*paper))
    histogram = Histogram(shortest, longest, series.scaled(constants.coarse_bin))
    beats, share = induce_patterns(granules, histogram, series.scaled(constants.slack))
    return within(series.times(beats), series, options), share


def with_bars(series: Series, name: str, beats: Doubles, share: float, options: Options) -> Result:
    lines = series._replace(values=series.values[:, BANDS:])
    phase = chord_bars(lines, beats, options.meter or _METER) if len(beats) > 1 else None
    return assemble(series, name, options, plain_beats(beats), share, phase)


def bars(series: Series, name: str, beats: Doubles, options: Options) -> Result:
    return with_bars(series, name, beats, float(len(beats) > 1), options)


def strength(series: Series, name: str) -> tuple[Doubles, Floats]:
    """part2_3_length, or the full band's energy."""
    return unit_scale(series, series.values[:, :BANDS].sum(axis=1))
