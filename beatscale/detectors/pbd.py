"""The PCM-domain detector: decoded audio of any format."""

from ..features.spectrum import pcm_rows
from .detector import Cost
from .inputs import PCM
from .learned import LearnedDetector

PBD = LearnedDetector("pbd", PCM, Cost(180, 6, 740, 26, 32e6, 17e3), pcm_rows)
