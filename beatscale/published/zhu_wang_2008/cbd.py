"""The compressed-domain detector: peaks of the left channel's part2_3_length."""

from ...core.options import Options
from ...detectors.detector import Cost, Detector
from ...detectors.inputs import SIDE_INFORMATION
from ...result import Result
from ...tracking.assembly import assemble, plain_beats
from ..from_mp3 import left_lengths
from ..series import Series
from .stages import Constants, induce_granules, onsets, strength

PAPER = Constants(factor=1.05)


def analyse(series: Series, name: str, options: Options, constants: Constants = PAPER) -> Result:
    granules, _ = onsets(series, series.values[:, 0], constants)
    beats, share = induce_granules(series, granules, constants, options)
    return assemble(series, name, options, plain_beats(beats), share)


METHOD = Detector(
    "cbd-2008", SIDE_INFORMATION, Cost(100, 0.5, 26, 0, 4e6, 4e3), left_lengths, analyse, strength
)
