"""The compressed-domain detector: frame headers and side information, never the main data."""

from ..features.bitstream import side_rows as features
from ..pipeline import analyse, bars, strength

__all__ = ["analyse", "bars", "features", "strength"]
