from ..core.arrays import Doubles, Floats, Ints

def pick_peaks(curve: Floats, floor: float, out: Doubles) -> int:
    """Put each peak's fractional index in out[0] and its height in out[1]; returns how many."""

def smooth(
    values: Doubles, weights: Doubles, stiffness: Doubles, work: Doubles, out: Doubles
) -> None:
    """Minimise sum(weights * (out - values)²) + sum(stiffness * (out's second difference)²)."""

def straight_stretches(
    times: Doubles, weights: Doubles, tolerance: float, edges: Ints, lines: Doubles
) -> int:
    """Stretch i runs from edges[i] to edges[i + 1], on the line (start, period) in lines[i]."""
