"""The PCM-domain detector: decoded audio of any format."""

from ..features.spectrum import pcm_rows
from .detector import Cost
from .inputs import PCM
from .learned import LearnedDetector

PBD = LearnedDetector("pbd", PCM, Cost(150, 6, 740, 16, 24e6, 17e3), pcm_rows)
