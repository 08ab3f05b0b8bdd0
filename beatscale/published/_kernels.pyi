from ..core.arrays import Bytes, Floats, Ints

def band_energies(lines: Floats, is_short: Bytes, edges: Ints, out: Floats) -> None:
    """From [granule, channel, line] to [granule, band], by edges[is_short[granule, channel]]."""

def complex_difference(spectra: Floats, out: Floats) -> None:
    """How far each spectrum, of (real, imaginary) pairs, is from what the two before foretell."""

def phase_slopes(spectra: Floats, ramped: Floats, edges: Ints, out: Floats) -> None:
    """Each band's negated mean group delay, and last the spectral flux. `spectra` are of x[n], and
    start a frame earlier than those of n * x[n] in `ramped`."""

def best_patterns(onsets: Ints, lapse: int, slack: int, work: Ints, out: Ints) -> int:
    """Put the onsets of the best path's patterns in out[first:]; returns `first`."""
