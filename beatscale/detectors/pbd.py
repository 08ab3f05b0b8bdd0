"""The PCM-domain detector: decoded audio of any format."""

from ..features.spectrum import pcm_rows as features
from ..pipeline import analyse, bars, strength

__all__ = ["analyse", "bars", "features", "strength"]
