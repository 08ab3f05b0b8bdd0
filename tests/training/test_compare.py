"""Paired differences, against the t interval and against how often an interval holds the truth."""

import numpy as np
import pytest
from scipy import stats

from training.compare import comparison, difference
from training.evaluate import FIGURES


def rows(values, variants=1):
    blank = dict.fromkeys(FIGURES, np.nan)
    return [
        {**blank, "name": f"{source}-{variant}", "source": source, "beat_f": value}
        for source, value in enumerate(values)
        for variant in range(variants)
    ]


def test_the_interval_is_that_of_the_pairs():
    rng = np.random.default_rng(0)
    before = rng.uniform(0, 1, 200)  # far more spread than the differences have
    after = before + rng.normal(0.01, 0.03, 200)
    found = difference(rows(before), rows(after)[::-1], "beat_f")
    assert found.mean == pytest.approx(np.mean(after - before))
    expected = stats.ttest_rel(after, before).confidence_interval(0.95)
    assert found[1:] == pytest.approx(expected, abs=3e-4)


def test_variants_of_one_recording_do_not_narrow_the_interval():
    after = np.random.default_rng(0).normal(0, 0.1, 40)
    alone = difference(rows(np.zeros(40)), rows(after), "beat_f")
    assert difference(rows(np.zeros(40), 5), rows(after, 5), "beat_f") == pytest.approx(alone)


def test_nineteen_in_twenty_intervals_hold_the_truth():
    trials = np.random.default_rng(0).normal(0.02, 0.1, (200, 60))
    found = [difference(rows(np.zeros(60)), rows(after), "beat_f") for after in trials]
    assert 0.9 < np.mean([one.low < 0.02 < one.high for one in found]) < 0.99


def test_only_files_with_both_figures_are_compared():
    before, after = rows([0.5, np.nan, 0.25, 0.0]), rows([0.75, 1.0, 0.5])
    assert difference(before, after, "beat_f") == (0.25, 0.25, 0.25)
    assert difference(before, after, "downbeat_f") is None
    table = comparison({"clips": before}, {"clips": after})
    assert table.splitlines()[2].startswith("| clips | 3 | +0.250 [+0.250, +0.250] |  |")
