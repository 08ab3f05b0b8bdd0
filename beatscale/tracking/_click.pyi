from ..core.arrays import Bytes, Doubles, Ints

class Click:
    start: float  # the line that `follow` fitted last
    period: float
    def __init__(
        self,
        beats: Doubles,
        marks: Doubles,
        edges: Ints,
        work: Doubles,
        near: float,
        reach: float,
        tolerance: float,
        longest_break: float,
    ) -> None: ...
    def follow(self, anchor: int, start: float, period: float, free: Bytes) -> tuple[int, int]:
        """The first and the last of the `free` stretches that the anchor's line takes over."""
