"""The transform-domain detector: requantised MDCT lines, with no synthesis filterbank."""

from ..features.bitstream import mdct_rows as features
from ..pipeline import analyse, bars, strength

__all__ = ["analyse", "bars", "features", "strength"]
