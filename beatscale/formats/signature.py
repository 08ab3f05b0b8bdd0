"""A result's meter as a time signature. A beat that divides in three is a dotted note."""

from __future__ import annotations

from typing import NamedTuple

from ..core.arrays import Ints
from ..result import Result, split_pieces

USUAL_METER = 4  # for a format that needs one where the result has none


class Signature(NamedTuple):
    numerator: int
    unit: int  # 4 for quarter notes, 8 for eighths

    def __str__(self) -> str:
        return f"{self.numerator}/{self.unit}"


def _signature(meter: int | None, subdivision: int | None) -> Signature:
    if meter and subdivision == 3:
        return Signature(3 * meter, 8)
    return Signature(meter or USUAL_METER, 4)


def time_signature(result: Result) -> Signature:
    """The prevailing one."""
    return _signature(result.meter, result.subdivision)


def beat_signatures(result: Result, meters: Ints) -> list[Signature]:
    """One for each beat, from a meter for each beat."""
    subdivisions = [part.subdivision for part in split_pieces(result) for _ in part.beats]
    return list(map(_signature, meters.tolist(), subdivisions))
