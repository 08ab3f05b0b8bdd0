"""The public face of live tracking."""

from __future__ import annotations

from ..codecs.feeds import ChunkFeed
from ..codecs.mp3.stream import MP3_ONLY
from ..codecs.mp3.walk import Walk
from ..core.options import choice
from ..errors import FormatError
from .beat import LATEST, Beat, Follower
from .learned import MAX_FRAMES, LearnedFollower
from .predicted import PredictingFollower

LIVE_DETECTORS = ("tbd", "cbd", "wang-2001")
_PIECE_BYTES = 1 << 16  # of a large chunk at a time, so that it is never copied whole
_BLOCK_BYTES = 1 << 17  # of records at a time, which bounds a tracker's memory


class Tracker:
    """Beats of an MP3 stream as it comes, each reported about when it sounds and never revised.

    `detector` is "tbd", "cbd" or "wang-2001". A tracker serves one stream, from one thread at a
    time.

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

    def __init__(self, detector: str = "tbd") -> None:
        choice("detector", detector, LIVE_DETECTORS)
        self._follower: Follower = (
            PredictingFollower() if detector == "wang-2001" else LearnedFollower(detector)
        )
        self._feed = ChunkFeed()
        self._walk = Walk(self._feed, _BLOCK_BYTES, None, eager=True)
        self._walk.reader.set_depth(self._follower.depth, self._follower.limit)
        self._ended = False

    @property
    def time(self) -> float:
        """Seconds of audio that have been fed, on the clock of the beats."""
        return max(self._walk.time, 0.0)

    @property
    def next_beat(self) -> Beat | None:
        """The first beat yet to be reported, as foreseen now; None unless locked on."""
        return None if self._ended else self._follower.foresee()

    def _take(self, chunk: bytes | memoryview) -> list[Beat]:
        walk, beats = self._walk, []
        self._feed.add(chunk, self._ended)
        while block := walk.step(MAX_FRAMES):
            if (layer := block.header.layer) != 3:
                raise FormatError(f"<stream>: is MPEG Layer {'I' * layer}, not {MP3_ONLY}")
            # After a break the reader holds frames back until it is sure of them. The beats in
            # those frames are dropped, since they would be reported too late.
            beats += [b for b in self._follower.hear(block) if b.time >= walk.resumed - LATEST]
        return beats

    def feed(self, chunk: bytes | bytearray | memoryview) -> list[Beat]:
        """Take the stream's next bytes, cut anywhere, and return the new beats.

        Raises:
            FormatError: the stream is MPEG Layer I or II.
            ValueError: `chunk` is not bytes, or `flush` has ended the stream.
        """
        if self._ended:
            raise ValueError("flush() has ended this stream; a new one needs a new Tracker")
        try:
            view = memoryview(chunk).cast("B")
        except TypeError:
            raise ValueError(f"chunk must be bytes, not {type(chunk).__name__}") from None
        if len(view) <= _PIECE_BYTES:
            return self._take(view)
        starts = range(0, len(view), _PIECE_BYTES)
        return [beat for at in starts for beat in self._take(view[at : at + _PIECE_BYTES])]

    def flush(self) -> list[Beat]:
        """End the stream, and return the beats of what was still held back."""
        self._ended = True
        return self._take(b"")
