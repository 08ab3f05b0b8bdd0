"""The transform-domain detector: the low MDCT lines, and what the codec states about the rest."""

from ..features.bands import band_rows
from ..features.low_bands import low_band_rows
from .detector import Cost
from .inputs import MDCT_BANDS
from .learned import LearnedDetector

TBD = LearnedDetector(
    "tbd", MDCT_BANDS, Cost(110, 7, 60, 3.5, 12e6, 17e3), low_band_rows, band_rows
)
