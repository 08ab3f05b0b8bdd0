import math

from beatscale.audio.sniff import sniff
from beatscale.detectors import DETECTORS
from beatscale.source import open_source


def read_rows(source, detector):
    with open_source(source) as opened:
        return DETECTORS[detector].features(sniff(opened), 0.0, math.inf).rows
