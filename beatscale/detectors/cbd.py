"""The compressed-domain detector: frame headers and side information, never the main data."""

from ..audio.sniff import Media
from ..features.bitstream import side_rows
from ..features.rows import Features


def features(media: Media, start: float, stop: float) -> Features:
    return side_rows(media.layer3("cbd"), start, stop)
