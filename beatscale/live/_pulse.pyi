from typing import TypeAlias

from ..core.arrays import Doubles, Floats

_Beat: TypeAlias = tuple[float, float, int, float]  # frame, period, position, confidence

class Pulse:
    def __init__(self, settings: tuple[float, ...], tempo_classes: Doubles) -> None:
        """`tempo_classes[period]` is that period's place among the network's classes."""
    def follow(self, outputs: Floats, steps: int, lead: float) -> list[_Beat]:
        """Take `steps` outputs; returns the new beats up to `lead` frames after each step."""
    def foresee(self) -> _Beat | None: ...
