"""Error concealment in the MDCT domain, after Wang and Vilermo (2001)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..codecs.audio import open_audio
from ..codecs.mp3.synthesis import synthesise
from ..core.arrays import Doubles, Floats
from ..core.options import check_beats, choice
from ..media.source import SourceLike
from ..result import Result
from .lags import LiveLags, given_lag
from .receive import receive
from .replace import replace_granules
from .runs import check_lost, find_runs

METHODS = ("beat", "repeat", "mute")


def _times(beats: Result | Mapping[str, Any] | ArrayLike) -> Doubles:
    stored = Result.from_dict(beats) if isinstance(beats, Mapping) else beats
    return check_beats("beats", stored.beats if isinstance(stored, Result) else stored)


def conceal(
    source: SourceLike,
    lost: Iterable[int],
    method: str = "beat",
    *,
    beats: Result | Mapping[str, Any] | ArrayLike | None = None,
    omitted: bool = False,
) -> tuple[Floats, int]:
    """Decode an MP3 of which some frames did not arrive, and fill the gaps.

    Frames whose reservoir went with a lost one, and frames that cannot be read, are filled too.

    Args:
        source: a path, the file's bytes, or a binary file object.
        lost: frame numbers; 0 is the first frame of audio, after any Xing frame.
        method: "beat" takes the granules of one beat earlier, "repeat" the last one before the
            gap, and "mute" silence. "beat" repeats until it knows a beat.
        beats: a sender's Result, its dictionary, or seconds. Otherwise the beat is followed live,
            in what has arrived.
        omitted: the lost frames take up no bytes in `source`. Otherwise they hold their places,
            with any content.

    Returns:
        float32 samples [sample, channel] on ffmpeg's clock, and their rate.

    Example:
        >>> samples, rate = beatscale.conceal("examples/groove.mp3", range(300, 304))
        >>> samples.shape[1], rate
        (2, 44100)

    See Y. Wang and M. Vilermo, "A Compressed Domain Beat Detector Using MP3 Audio Bitstreams",
    ACM Multimedia 2001.
    """
    choice("method", method, METHODS)
    runs, times = check_lost(lost), None if beats is None else _times(beats)
    with open_audio(source) as audio:
        received = receive(audio.mp3("conceal"), runs, omitted)
    live = LiveLags(received)
    for first, stop in find_runs(np.flatnonzero(received.missing)):
        if method != "mute" and first:
            lag = None
            if method == "beat":
                lag = live.lag(first) if times is None else given_lag(received, times, first)
            replace_granules(received.subbands, first, stop, lag if lag and lag <= first else 1)
    return synthesise(received.subbands)[received.played], received.rate
