"""A live beat, and what finds them."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from ..codecs.mp3.walk import Block

LATEST = 0.045  # seconds of audio after its time by which a beat is reported; 50 ms are promised
# Of an interval: a beat any sooner after the last one reported is that same beat, estimated anew.
SAME_BEAT = 0.6


class Beat(NamedTuple):
    time: float  # seconds from the first frame that was fed
    interval: float  # seconds to the next beat, as far as is known
    position: int  # in its bar: 1 = first, 0 = unknown
    confidence: float  # 0 to 1


class Follower(Protocol):
    # The reader's depth and limit at which it gives the records that are needed.
    depth: int
    limit: int

    def hear(self, block: Block) -> list[Beat]: ...

    def foresee(self) -> Beat | None: ...
