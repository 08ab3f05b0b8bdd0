from beatscale.codecs.audio import open_audio
from beatscale.core.options import Options
from beatscale.detectors import DETECTORS


def read_features(source, detector):
    with open_audio(source) as audio:
        return DETECTORS[detector].features(audio, Options())


def read_rows(source, detector):
    return read_features(source, detector).rows
