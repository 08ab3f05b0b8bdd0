"""The transform-domain detector: requantised MDCT lines, with no synthesis filterbank."""

from ..audio.sniff import Media
from ..features.bitstream import mdct_rows
from ..features.rows import Features


def features(media: Media, start: float, stop: float) -> Features:
    return mdct_rows(media.layer3("tbd"), start, stop)
