"""The callers' arguments, each validated once. A bad one is a ValueError that names it."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from .arrays import Doubles

MIN_BPM, MAX_BPM = 55.0, 215.0  # the default range, which holds nearly all tapped tempi
METERS = (2, 3, 4, 5, 6, 7)
_SLOWEST, _FASTEST = 10.0, 600.0  # BPM: the widest range that the inducer's tables hold
_NEAR = 1.045  # the ratio to a given `bpm` within which the tempo lies: two lapses either way


class Default(float):
    """An argument's default, which can be told from the same number given by the caller."""


TIME_BUDGET: float = Default(2.0)  # seconds: what the users whom Zhu and Wang asked would wait


class Options(NamedTuple):
    min_bpm: float = MIN_BPM
    max_bpm: float = MAX_BPM
    meter: int | None = None
    start: float = 0.0
    stop: float = math.inf
    bpm: float | None = None
    constant: bool = False
    downbeat: float | None = None

    @property
    def has_range(self) -> bool:
        """Whether the caller asked for a range of tempo. The default one only guides the search."""
        return (self.min_bpm, self.max_bpm) != (MIN_BPM, MAX_BPM)

    def without_range(self) -> Options:
        return self._replace(min_bpm=MIN_BPM, max_bpm=MAX_BPM, bpm=None)

    def clamp(self, bpm: float) -> float:
        """The nearest tempo in the range that the caller asked for, if there is one."""
        return min(max(bpm, self.min_bpm), self.max_bpm) if self.has_range else bpm

    def periods(self, shortest: float, longest: float) -> tuple[float, float]:
        """The range of beat periods for a method with its own: a limit that the caller has moved
        from its default replaces the method's."""
        own = 60 / self.max_bpm, 60 / self.min_bpm
        low = shortest if self.max_bpm == MAX_BPM else own[0]
        high = longest if self.min_bpm == MIN_BPM else own[1]
        return (low, high) if low <= high else own


def number(name: str, value: object, low: float = 0.0, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if not low <= float(value) <= high:
        bounds = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise ValueError(f"{name} must be {bounds}, not {value}")
    return float(value)


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def check_options(
    min_bpm: float = MIN_BPM,
    max_bpm: float = MAX_BPM,
    bpm: float | None = None,
    meter: int | None = None,
    start: float = 0.0,
    duration: float | None = None,
    constant: bool = False,
    downbeat: float | None = None,
) -> Options:
    low = number("min_bpm", min_bpm, _SLOWEST, _FASTEST)
    high = number("max_bpm", max_bpm, _SLOWEST, _FASTEST)
    if low > high:
        raise ValueError(f"min_bpm ({low:g}) must not be above max_bpm ({high:g})")
    if bpm is not None:
        bpm = number("bpm", bpm, _SLOWEST, _FASTEST)
        low, high = bpm / _NEAR, bpm * _NEAR
    if meter is not None and meter not in METERS:
        raise ValueError(f"meter must be a whole number from 2 to 7, or None, not {meter!r}")
    first = number("start", start, 0, limits.MAX_SECONDS)
    length = math.inf if duration is None else number("duration", duration)
    if not length:
        raise ValueError("duration must be above 0")
    if constant not in (True, False):
        raise ValueError(f"constant must be True or False, not {constant!r}")
    if downbeat is not None:
        downbeat = number("downbeat", downbeat, 0, limits.MAX_SECONDS)
    meter = None if meter is None else int(meter)
    return Options(low, high, meter, first, first + length, bpm, bool(constant), downbeat)


def check_numbers(name: str, values: ArrayLike) -> Doubles:
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a sequence of numbers") from None
    if array.ndim != 1 or not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite numbers in one dimension")
    return array


def check_beats(name: str, values: ArrayLike, latest: float = limits.MAX_SECONDS) -> Doubles:
    times = check_numbers(name, values)
    if len(times) and not 0 <= times.min() <= times.max() <= latest:
        raise ValueError(f"{name} must be seconds from 0 to {latest:g}")
    if (np.diff(times) < 1e-3).any():
        raise ValueError(f"{name} must rise, by a millisecond at least")
    return times
