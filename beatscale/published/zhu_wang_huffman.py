"""Zhu and Wang's earlier paper on the Huffman-coded domain.

It is their compressed-domain detector of 2008 with a shorter threshold, from 70 to 160 BPM.
"""

from ..core.arrays import Ints
from ..core.options import Options
from ..detectors.detector import Cost, Detector
from ..detectors.inputs import SIDE_INFORMATION
from ..result import Result
from ..tracking.assembly import assemble, plain_beats
from .from_mp3 import left_lengths
from .series import Series, moving_sum
from .zhu_wang_2008.onsets import peaks_above
from .zhu_wang_2008.stages import Constants, induce_granules, strength

# Its equation 2 divides the sum of six neighbours by four. 375 and 850 ms are 29 and 65 granules.
PAPER = Constants(factor=6 / 4, mean_reach=3, peak_reach=7, shortest=29, longest=65)


def onsets(series: Series) -> Ints:
    lengths, reach = series.values[:, 0], series.scaled(PAPER.mean_reach)
    thresholds = PAPER.factor * (moving_sum(lengths, reach) - lengths) / (2 * reach)
    return peaks_above(lengths, thresholds, series.scaled(PAPER.peak_reach))


def analyse(series: Series, name: str, options: Options) -> Result:
    beats, share = induce_granules(series, onsets(series), PAPER, options)
    return assemble(series, name, options, plain_beats(beats), share)


METHOD = Detector(
    "cbd-huffman",
    SIDE_INFORMATION,
    Cost(100, 0.5, 26, 0, 4e6, 4e3),
    left_lengths,
    analyse,
    strength,
)
