"""The compressed-domain detector: frame headers and side information, never the main data."""

from ..features.side import side_rows
from .detector import Cost
from .inputs import SIDE_INFORMATION
from .learned import LearnedDetector

CBD = LearnedDetector("cbd", SIDE_INFORMATION, Cost(45, 0.6, 18, 0.65, 7e6, 9e3), side_rows)
