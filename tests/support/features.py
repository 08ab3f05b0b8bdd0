import math

from beatscale.audio.sniff import sniff
from beatscale.detectors import read_features
from beatscale.source import open_source


def read_rows(source, detector):
    with open_source(source) as opened:
        return read_features(detector, sniff(opened), 0.0, math.inf).rows
