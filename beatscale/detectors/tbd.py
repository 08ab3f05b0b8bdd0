"""The transform-domain detector: requantised MDCT lines, with no synthesis filterbank."""

from ..features.bands import band_rows
from .detector import Cost
from .inputs import MDCT_BANDS
from .learned import LearnedDetector

TBD = LearnedDetector("tbd", MDCT_BANDS, Cost(80, 4, 220, 3, 12e6, 17e3), band_rows)
