"""The meter at each beat, as its positions tell it. A piece may change its meter on the way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Ints


class Meters(NamedTuple):
    """Numbers of beats, for each beat. They are 0 where no meter is known."""

    usual: Ints  # the meter of its piece
    lasting: Ints  # the meter of its passage: two equal bars make a meter, and one odd bar does not
    bars: Ints  # the length of its own bar


def find_meters(positions: Ints, usual: int | None) -> Meters:
    """Of one piece, whose prevailing meter is `usual`."""
    if not usual or not len(positions):
        return Meters(*np.zeros((3, len(positions)), np.int64))
    ends = np.append(np.flatnonzero(np.diff(positions) != 1), len(positions) - 1)
    # The last bar may be unfinished, so its length is only a least length.
    *whole, last = positions[ends].tolist()
    meter, lasting = usual, []
    for length, following in zip(whole, [*whole[1:], 0], strict=False):
        if length == usual or length == following > 1:
            meter = length
        lasting.append(meter)
    lasting.append(meter if last <= meter else usual)
    bars = [length if length > 0 else meter for length, meter in zip(whole, lasting, strict=False)]
    by_bar = [[usual] * len(ends), lasting, [*bars, max(last, lasting[-1])]]
    return Meters(*np.repeat(by_bar, np.diff(ends, prepend=-1), axis=1))
