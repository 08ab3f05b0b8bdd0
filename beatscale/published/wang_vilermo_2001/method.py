"""A causal detector on MDCT subbands and window switching."""

import numpy as np

from ...codecs.mp3 import fields
from ...codecs.mp3.stream import Stream
from ...codecs.mp3.walk import Block
from ...core.arrays import Doubles, Floats
from ...core.grid import FRAME_RATE
from ...core.options import Options
from ...detectors.detector import Cost, Detector
from ...detectors.inputs import MP3_LINES
from ...result import Result
from ...tracking.assembly import assemble, plain_beats
from ..from_mp3 import granule_series, mdct_energies
from ..series import Series, fill_gaps, unit_scale
from .intervals import Constants, IntervalModel

PAPER = Constants()
_SLOWEST, _FASTEST = 50, 180  # BPM
# The paper's six subbands, in lines of a long window and of a short one.
_LONG_EDGES, _SHORT_EDGES = (0, 12, 24, 36, 90, 196, 576), (0, 4, 8, 12, 30, 66, 192)
_RELIABLE = [0, 4, 5]  # the subbands that the paper uses, along with the full band
_BANDS = len(_RELIABLE) + 1


def reduce(block: Block) -> Floats:
    """[granule, feature]: the bands' energies and, last, whether the windows are short."""
    subbands = mdct_energies(block, _LONG_EDGES, _SHORT_EDGES)
    types = block.data.view(fields.granule_record(fields.LINES))["info"]["block_type"]
    short = (types == fields.SHORT_BLOCK).any(axis=1)
    # sum() orders its additions by the array's shape, so a stream would differ from its file.
    full = subbands.cumsum(axis=1)[:, -1]
    return np.column_stack([subbands[:, _RELIABLE], full, short])


def make_model(period: float, options: Options, constants: Constants = PAPER) -> IntervalModel:
    shortest, longest = (s / period for s in options.periods(60 / _FASTEST, 60 / _SLOWEST))
    return IntervalModel(_BANDS, 1 / (FRAME_RATE * period), shortest, longest, constants)


def features(stream: Stream, start: float, stop: float) -> Series:
    return granule_series(stream, fields.MDCT, reduce, _BANDS + 1, start, stop)


def analyse(series: Series, name: str, options: Options, constants: Constants = PAPER) -> Result:
    model = make_model(series.period, options, constants)
    found = np.array([f for _, f in model.windows(series.values) if f]).reshape(-1, 3)
    times = series.times(found[:, 0])
    inside = (times >= options.start) & (times < min(options.stop, series.duration))
    if inside.sum() < 2:
        return assemble(series, name, options, plain_beats(np.zeros(0)), 0.0)
    # The paper leaves missed beats out. The tempo has to count them.
    times, (_, intervals, scores) = times[inside], found[inside].T
    filled = plain_beats(fill_gaps(times, intervals[1:] * series.period))
    confidence = float(scores.sum()) / len(filled.times)
    return assemble(series, name, options, filled._replace(times=times), confidence)


def strength(series: Series, name: str) -> tuple[Doubles, Floats]:
    """The full band's energy."""
    return unit_scale(series, series.values[:, _BANDS - 1])


METHOD = Detector(
    "wang-2001", MP3_LINES, Cost(160, 28, 700, 0, 8e6, 6e3), features, analyse, strength
)
