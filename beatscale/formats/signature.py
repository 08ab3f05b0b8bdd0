"""A result's meter as a time signature. A beat that divides in three is a dotted note."""

from __future__ import annotations

from typing import NamedTuple

from ..result import Result

USUAL_METER = 4  # for a format that needs one where the result has none


class Signature(NamedTuple):
    numerator: int
    unit: int  # 4 for quarter notes, 8 for eighths

    def __str__(self) -> str:
        return f"{self.numerator}/{self.unit}"


def time_signature(result: Result) -> Signature:
    meter = result.meter or USUAL_METER
    return (
        Signature(3 * meter, 8) if result.meter and result.subdivision == 3 else Signature(meter, 4)
    )
