import dataclasses

import numpy as np
from hypothesis import given, settings

from beatscale import Segment
from beatscale.dj.marks import grid_marks, shifted

from ..support.music import offsets
from .results import bars, drawn, on_grid, results


@settings(max_examples=60)
@given(results())
def test_counting_on_from_the_marks_finds_every_beat_and_downbeat(result):
    times, positions = drawn(grid_marks(result), result.duration, result.meter)
    assert np.abs(offsets(times, result.beats)).max() < 1e-6
    assert np.abs(offsets(times[positions == 1], result.downbeats)).max() < 1e-6


def test_a_mark_is_added_only_where_the_bar_line_moves():
    result = on_grid((120, bars(4, 4, 2, 4, 8, 5, 4)), start=0)
    assert grid_marks(result) == [(0, 120, 1), (5, 120, 1), (13.5, 120, 1)]


def test_a_segment_may_start_on_the_fifth_beat_of_a_long_bar():
    result = on_grid((120, bars(4, 4)), (60, [5, *bars(4)]), start=0)
    assert grid_marks(result) == [(0, 120, 1), (4, 60, 1), (5, 60, 1)]


def test_no_mark_lies_before_the_file():
    result = on_grid((120, bars(4, 4)), start=0)
    assert grid_marks(shifted(result, -0.25)) == [Segment(0.25, 120, 2)]
    result = on_grid((120, [4]), (100, bars(4)), start=0)
    assert grid_marks(shifted(result, -0.25)) == [Segment(0.25, 100, 1)]


def test_a_bar_line_is_found_again_after_a_pause_or_an_intro_without_bars():
    result = on_grid((120, bars(4, 4), 1.0), (120, bars(4)), start=0)
    result = dataclasses.replace(result, segments=result.segments[:1])
    assert grid_marks(result) == [(0, 120, 1), (5, 120, 1)]
    assert grid_marks(on_grid((120, [0, 0, *bars(4)]), start=0)) == [(0, 120, 0), (1, 120, 1)]
