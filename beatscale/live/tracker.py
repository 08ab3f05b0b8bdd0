"""The public face of live tracking."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..core.options import choice
from .beat import Beat, Follower
from .frames import FrameInput
from .learned import LearnedFollower
from .predicted import PredictingFollower
from .samples import SampleInput

LIVE_DETECTORS = ("tbd", "cbd", "pbd", "wang-2001")


class Tracker:
    """Beats of a stream as it comes, each reported about when it sounds and never revised.

    "tbd" takes the bytes of MP3 or of AAC in ADTS, "cbd" and "wang-2001" those of MP3, and "pbd"
    samples at `sample_rate`. A tracker serves one stream, from one thread at a time.

    Example:
        >>> tracker = beatscale.Tracker()
        >>> beats = []
        >>> with open("examples/groove.mp3", "rb") as file:
        ...     while chunk := file.read(1000):
        ...         beats += tracker.feed(chunk)
        >>> round(60 / beats[-2].interval / 10)
        12

    "wang-2001" is Y. Wang and M. Vilermo, "A Compressed Domain Beat Detector Using MP3 Audio
    Bitstreams", ACM Multimedia 2001.
    """

    def __init__(self, detector: str = "tbd", sample_rate: float | None = None) -> None:
        choice("detector", detector, LIVE_DETECTORS)
        self._follower: Follower
        self._input: FrameInput | SampleInput
        if detector == "pbd":
            self._follower = follower = LearnedFollower(detector)
            self._input = SampleInput(follower, sample_rate)
        elif sample_rate is not None:
            raise ValueError(f"sample_rate is for the detector 'pbd'; {detector!r} takes bytes")
        else:
            is_paper = detector == "wang-2001"
            self._follower = PredictingFollower() if is_paper else LearnedFollower(detector)
            self._input = FrameInput(detector, self._follower)
        self._ended = False

    @property
    def time(self) -> float:
        """Seconds of audio that have been fed, on the clock of the beats."""
        return self._input.time

    @property
    def next_beat(self) -> Beat | None:
        """The first beat yet to be reported, as foreseen now; None unless locked on."""
        return None if self._ended else self._follower.foresee()

    def feed(self, chunk: bytes | bytearray | memoryview | ArrayLike) -> list[Beat]:
        """Take the stream's next bytes or samples, cut anywhere, and return the new beats.

        Samples are integers or floats, as [sample] or [sample, channel].

        Raises:
            FormatError: the stream is in a format that the detector does not read.
            LimitError: the samples have too many channels.
            ValueError: `chunk` is not what the detector takes, or `flush` has ended the stream.
        """
        if self._ended:
            raise ValueError("flush() has ended this stream; a new one needs a new Tracker")
        return self._input.feed(chunk)

    def flush(self) -> list[Beat]:
        """End the stream, and return the beats of what was still held back."""
        was_ended, self._ended = self._ended, True
        return [] if was_ended else self._input.flush()
