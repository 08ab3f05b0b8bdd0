from ..core.arrays import Floats, Ints

class Graph:
    def __init__(
        self,
        avx2: bool,
        ticks: Ints,
        edge_costs: Floats,
        change_costs: Floats,
        shift_cost: float,
        scores: Floats,
        highest: Floats,
    ) -> None: ...
    def advance(self, weights: Floats, rates: Floats, rate_rows: Ints, stop: int) -> None:
        """Relax the edges into every onset before `stop`."""
    def trace(self, path: Ints) -> tuple[int, float]:
        """Put the onsets and lapses in path[:, first:]; returns `first` and the score."""
