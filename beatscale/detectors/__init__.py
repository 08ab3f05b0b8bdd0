"""The three detectors that `auto` chooses from. A new one is a module, and a row of this table."""

from .cbd import CBD
from .learned import LearnedDetector
from .pbd import PBD
from .tbd import TBD

# From the cheapest to the dearest.
DETECTORS: dict[str, LearnedDetector] = {detector.name: detector for detector in (CBD, TBD, PBD)}
