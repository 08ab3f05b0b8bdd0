"""Zhu and Wang (2008), compressed domain: peaks of the left channel's part2_3_length."""

from ..assembly import assemble, plain_beats
from ..features.series import Series
from ..features.series import left_lengths as features
from ..options import Options
from ..result import Result
from .zhu_wang import Constants, induce_granules, onsets, strength

__all__ = ["analyse", "features", "strength"]

PAPER = Constants(factor=1.05)


def analyse(series: Series, name: str, options: Options, constants: Constants = PAPER) -> Result:
    granules, _ = onsets(series, series.values[:, 0], constants)
    beats, share = induce_granules(series, granules, constants, options)
    return assemble(series, name, options, plain_beats(beats), share)
