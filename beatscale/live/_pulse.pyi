from typing import TypeAlias

from ..core.arrays import Doubles, Floats

_Beat: TypeAlias = tuple[float, float, int, float]  # frame, period, position, confidence

SHORTEST: int  # period, in frames
LONGEST: int

class Pulse:
    def __init__(self, settings: tuple[float, ...], tempo_classes: Doubles) -> None:
        """`tempo_classes` has each period's place among the network's classes."""
    def follow(self, outputs: Floats, lead: float) -> list[_Beat]:
        """Take [group, output]; returns the new beats up to `lead` frames after each group."""
    def foresee(self) -> _Beat | None: ...
