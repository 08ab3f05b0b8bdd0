"""The linear kernel and the onset rule, against the algorithms as they are printed."""

import itertools
import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from beatscale.published.series import moving_mean
from beatscale.published.zhu_wang_2008.onsets import peaks_above
from beatscale.published.zhu_wang_2008.patterns import (
    Histogram,
    induce_patterns,
    partial_beats,
    quarter_note,
)


def collect_all_patterns(onsets, lapse, slack):
    flagged, patterns = set(), []
    for head in onsets:
        if head not in flagged:
            pattern = [head]
            for onset in onsets:
                if abs(onset - pattern[-1] - lapse) <= slack:
                    pattern.append(onset)
            flagged.update(pattern)
            patterns.append(pattern)
    return patterns


def compatible(gap, lapse, slack):
    beats = math.floor(gap / lapse + 0.5)
    return beats > 0 and abs(gap - beats * lapse) <= beats * slack


def bellman_ford(onsets, lapse, slack):
    patterns = collect_all_patterns(onsets, lapse, slack)
    dummy = len(patterns)
    matrix = [[compatible(b[0] - a[-1], lapse, slack) for b in patterns] for a in patterns]
    matrix.append([True] * dummy)
    distances = [math.inf] * dummy + [0]
    for _ in range(dummy):
        for j, k in itertools.product(reversed(range(dummy + 1)), range(dummy)):
            if matrix[j][k]:
                distances[k] = min(distances[k], distances[j] - len(patterns[k]))
    return -min(distances)


@settings(max_examples=300)
@given(st.integers(8, 40), st.integers(1, 3), st.data())
def test_same_optimum_as_bellman_ford(lapse, slack, data):
    near = st.integers(lapse - slack - 1, lapse + slack + 1)
    gaps = st.integers(1, lapse) | near | st.integers(1, 12 * lapse)
    onsets = np.cumsum(data.draw(st.lists(gaps, min_size=1, max_size=25)))
    chosen = partial_beats(onsets, lapse, slack).tolist()
    assert len(chosen) == bellman_ford(onsets.tolist(), lapse, slack)
    assert set(chosen) <= set(onsets.tolist())
    assert all(compatible(b - a, lapse, slack) for a, b in itertools.pairwise(chosen))


def test_a_day_of_onsets():
    """The printed algorithm would need some 10^15 steps."""
    beats = np.arange(0, 6_600_000, 40)
    extra = beats[::2] + np.random.default_rng(0).integers(8, 32, len(beats) // 2)
    found, share = induce_patterns(np.union1d(beats, extra), Histogram(28, 72, 5), 2)
    assert share == 1 and np.array_equal(found, beats)


def test_the_fine_stage_stays_in_the_fullest_coarse_bin():
    intervals = [30] * 4 + [53, 54, 54, 54, 55, 56]
    onsets = np.cumsum([gap for interval in intervals for gap in (500, interval)])
    assert quarter_note(onsets, Histogram(28, 72, 5)) == 54


@given(st.lists(st.integers(0, 30), max_size=120), st.sampled_from([2, 17]))
def test_onset_rule(values, reach):
    def around(i, k):
        return values[max(i - k, 0) : i] + values[i + 1 : i + k + 1]

    expected = [
        i for i, value in enumerate(values)
        if value > 1.13 * np.mean([value, *around(i, 34)])
        and value > max(around(i, reach), default=0)
    ]  # fmt: skip
    array = np.array(values, np.float32)
    assert peaks_above(array, 1.13 * moving_mean(array, 34), reach).tolist() == expected
