"""Tell whether a live stream's frames are MPEG audio or ADTS."""

from __future__ import annotations

from ..codecs.aac._reader import LOW_COMPLEXITY
from ..codecs.aac.fields import profile_name
from ..codecs.aac.walk import LiveWalk
from ..codecs.feeds import ChunkFeed
from ..codecs.mp3.walk import Walk

MP3, AAC = "MP3", profile_name(LOW_COMPLEXITY)  # the formats that are read without decoding
_BLOCK_BYTES = 1 << 17  # of records at a time, which bounds a tracker's memory
# ADTS gets its turn only after every so many bytes, so that where the chunks end cannot decide.
_TURN_BYTES = 512


class FrameFinder:
    """A walk for each codec goes through the same bytes, until one has found frames."""

    def __init__(self) -> None:
        self._mpeg_feed, self._adts_feed = ChunkFeed(), ChunkFeed()
        self._mpeg = Walk(self._mpeg_feed, _BLOCK_BYTES, None, eager=True)
        self._adts = LiveWalk(self._adts_feed, _BLOCK_BYTES)
        self._count = 0  # bytes
        self.walk: Walk | LiveWalk | None = None  # the one that has
        self.format = ""  # of the first frame

    def add(self, chunk: memoryview, final: bool) -> None:
        """Until there is a `walk`, search the bytes. From then on they are for it to read."""
        while self.walk is None and (len(chunk) or final):
            size = _TURN_BYTES - self._count % _TURN_BYTES
            piece, chunk = chunk[:size], chunk[size:]
            self._search(piece, final and not len(chunk))
            if not len(chunk):
                return
        (self._adts_feed if self.walk is self._adts else self._mpeg_feed).add(chunk, final)

    def _search(self, piece: memoryview, final: bool) -> None:
        self._count += len(piece)
        self._mpeg_feed.add(piece, final)
        self._adts_feed.add(piece, final)
        if mpeg := self._mpeg.start():
            self.walk, self.format = self._mpeg, mpeg_name(mpeg.layer)
        elif (final or not self._count % _TURN_BYTES) and (adts := self._adts.start()):
            self.walk, self.format = self._adts, profile_name(adts.object_type)


def mpeg_name(layer: int) -> str:
    return MP3 if layer == 3 else f"MPEG Layer {'I' * layer}"
