from ..core.arrays import Ints

def best_patterns(onsets: Ints, lapse: int, slack: int, work: Ints, out: Ints) -> int:
    """Put the onsets of the best path's patterns in out[first:]; returns `first`."""
