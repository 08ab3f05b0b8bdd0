"""The compressed-domain detector: what a codec states about its spectrum, and no coefficient."""

from ..features.side import side_rows
from .detector import Cost
from .inputs import ENVELOPES
from .learned import LearnedDetector

CBD = LearnedDetector("cbd", ENVELOPES, Cost(70, 1.2, 18, 0.9, 7e6, 9e3), side_rows)
