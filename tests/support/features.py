import math

from beatscale.codecs.audio import open_audio
from beatscale.core.options import Options
from beatscale.detectors import DETECTORS


def read_features(source, detector):
    with open_audio(source) as audio:
        return DETECTORS[detector].features(audio, Options())


def read_rows(source, detector):
    return read_features(source, detector).rows


def read_live_rows(source, detector):
    own = DETECTORS[detector]
    with open_audio(source) as audio:
        return own.live_rows(own.reads.open(audio, detector), 0.0, math.inf).rows
