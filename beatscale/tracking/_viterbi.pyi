from ..core.arrays import Doubles, Ints

def best_positions(evidence: Doubles, meter: int, odd_bar_cost: float, positions: Ints) -> float:
    """Maximise the evidence summed over the downbeats, less the cost of each bar cut short."""
