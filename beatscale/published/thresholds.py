"""The onset rules of Zhu and Wang's two papers: local maxima above a moving mean."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Doubles, Floats, Ints


def moving_sum(values: Floats | Doubles, reach: int) -> Doubles:
    """Over each value and `reach` more on either side, as far as there are any."""
    if not len(values):
        return np.zeros(0)
    # Not by a running sum, in which a quiet passage would drown after a loud one.
    return np.convolve(values, np.ones(2 * reach + 1))[reach : reach + len(values)]


def moving_mean(values: Floats | Doubles, reach: int) -> Doubles:
    index = np.arange(len(values))
    counts = np.minimum(index, reach) + np.minimum(index[::-1], reach) + 1
    return np.asarray(moving_sum(values, reach) / counts)


def peaks_above(values: Floats, thresholds: Doubles, reach: int) -> Ints:
    """Where a value tops its threshold, and every other within `reach`."""
    padded = np.pad(values, reach)
    peaks = np.flatnonzero(values > thresholds) + reach
    for k in range(1, reach + 1):
        peaks = peaks[padded[peaks] > np.maximum(padded[peaks - k], padded[peaks + k])]
    return np.asarray(peaks - reach, np.int64)


def converge(places: Doubles, weights: Doubles, gap: float, fewest: int) -> Doubles:
    """The weighted mean of each cluster of `fewest` or more places. Those under `gap` apart
    cluster, so the means keep the onset property."""
    order = places.argsort()
    places, weights = places[order], weights[order]
    cluster = np.cumsum(np.diff(places, prepend=places[:1]) >= gap)
    means = np.bincount(cluster, places * weights) / np.bincount(cluster, weights)
    return np.asarray(means[np.bincount(cluster) >= fewest])
