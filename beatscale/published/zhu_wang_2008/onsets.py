"""The onset rules: local maxima above a threshold, and the merging of several bands' onsets."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Doubles, Floats, Ints


def peaks_above(values: Floats, thresholds: Doubles, reach: int) -> Ints:
    """Where a value tops its threshold, and every other within `reach`."""
    padded = np.pad(values, reach)
    peaks = np.flatnonzero(values > thresholds) + reach
    for k in range(1, reach + 1):
        peaks = peaks[padded[peaks] > np.maximum(padded[peaks - k], padded[peaks + k])]
    return np.asarray(peaks - reach, np.int64)


def converge(places: Doubles, weights: Doubles, gap: float, fewest: int) -> Doubles:
    """The weighted mean of each cluster of `fewest` or more places.

    Places under `gap` apart are one cluster, so the means are at least that far apart: the paper's
    "onset property", on which its inducer relies.
    """
    order = places.argsort()
    places, weights = places[order], weights[order]
    cluster = np.cumsum(np.diff(places, prepend=places[:1]) >= gap)
    means = np.bincount(cluster, places * weights) / np.bincount(cluster, weights)
    return np.asarray(means[np.bincount(cluster) >= fewest])
