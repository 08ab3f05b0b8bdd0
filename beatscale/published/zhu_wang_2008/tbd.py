"""The transform-domain detector: energies of four MDCT bands, and chord changes."""

import numpy as np

from ...codecs.mp3 import fields
from ...codecs.mp3.stream import Stream
from ...codecs.mp3.walk import Block
from ...core.arrays import Floats
from ...core.options import Options
from ...detectors.detector import Cost, Detector
from ...detectors.inputs import MP3_LINES
from ...result import Result
from ..from_mp3 import granule_series, mdct_energies
from ..series import PAPER_RATE, Series
from .stages import BANDS, Constants, band_onsets, bars, induce_granules, strength, with_bars

PAPER = Constants(factor=2.0)
# The paper's four bands, in lines of a long window and of a short one.
_LONG_EDGES, _SHORT_EDGES = (0, 3, 25, 85, 576), (0, 1, 9, 29, 192)
_CHORD_LINES = 27  # up to 1 kHz; our short blocks are already in the paper's order


def features(stream: Stream, start: float, stop: float) -> Series:
    count = round(_CHORD_LINES * PAPER_RATE / stream.header.sample_rate)

    def reduce(block: Block) -> Floats:
        lines = block.data.view(fields.granule_record(fields.LINES))["lines"][:, :, :count]
        chords = np.square(lines[:, 0]) + np.square(lines[:, 1])
        return np.concatenate([mdct_energies(block, _LONG_EDGES, _SHORT_EDGES), chords], axis=1)

    return granule_series(stream, fields.MDCT, reduce, BANDS + count, start, stop)


def analyse(series: Series, name: str, options: Options, constants: Constants = PAPER) -> Result:
    granules = np.rint(band_onsets(series, constants)).astype(np.int64)
    return with_bars(series, name, *induce_granules(series, granules, constants, options), options)


METHOD = Detector(
    "tbd-2008", MP3_LINES, Cost(160, 14, 700, 0, 8e6, 40e3), features, analyse, strength, bars
)
