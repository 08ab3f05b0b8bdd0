"""The PCM-domain detector: decoded audio of any format."""

from ..features.spectrum import pcm_rows
from .detector import Cost
from .inputs import PCM
from .learned import LearnedPipeline

PBD = LearnedPipeline("pbd", PCM, Cost(320, 76, 2500, 2.4, 24e6, 17e3), pcm_rows)
