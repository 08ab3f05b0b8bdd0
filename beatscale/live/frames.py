"""A tracker's input of bytes: MP3, or AAC in ADTS. Neither is decoded."""

from __future__ import annotations

import numpy as np

from ..codecs.aac import _reader, fields
from ..codecs.aac.walk import LiveWalk
from ..codecs.mp3.stream import MP3_ONLY
from ..codecs.mp3.walk import Walk
from ..detectors import DETECTORS
from ..errors import FormatError
from ..features.bands import TOP_HERTZ
from ..features.kinds import LINES, SIDE, SPECTRUM
from ..network import causal
from .beat import LATEST, Beat, Follower
from .finder import AAC, MP3, FrameFinder, mpeg_name
from .learned import LearnedFollower

_PIECE_BYTES = 1 << 16  # of a large chunk at a time, so that it is never copied whole
# Frames in a block. At the lowest rates they last 1.4 and 2.7 groups, and must fit in MAX_GROUPS.
_MP3_FRAMES, _AAC_FRAMES = 64, 32
# The formats whose frames give each kind of row.
_FORMATS = {SIDE.name: (MP3,), LINES.name: (MP3, AAC), SPECTRUM.name: ()}


def formats_of(detector: str) -> tuple[str, ...]:
    """The formats whose bytes a detector takes. A published method has no kind, and takes MP3."""
    return _FORMATS[causal.load(detector).graph.kind] if detector in DETECTORS else (MP3,)


def _as_bytes(chunk: object) -> memoryview:
    if isinstance(chunk, np.ndarray) and chunk.itemsize > 1:
        raise ValueError("chunk must be bytes; samples need the detector 'pbd'")
    try:
        return memoryview(chunk).cast("B")  # type: ignore[arg-type]
    except TypeError:
        raise ValueError(f"chunk must be bytes, not {type(chunk).__name__}") from None


class FrameInput:
    def __init__(self, detector: str, follower: Follower) -> None:
        self._formats, self._follower = formats_of(detector), follower
        self._finder = FrameFinder()

    @property
    def time(self) -> float:
        walk = self._finder.walk
        return max(walk.time, 0.0) if walk else 0.0

    def feed(self, chunk: object) -> list[Beat]:
        view = _as_bytes(chunk)
        if len(view) <= _PIECE_BYTES:
            return self._take(view)
        starts = range(0, len(view), _PIECE_BYTES)
        return [beat for at in starts for beat in self._take(view[at : at + _PIECE_BYTES])]

    def flush(self) -> list[Beat]:
        return self._take(memoryview(b""), final=True)

    def _take(self, chunk: memoryview, final: bool = False) -> list[Beat]:
        self._finder.add(chunk, final)
        if (walk := self._finder.walk) is None:
            return []
        return self._follow_mp3(walk) if isinstance(walk, Walk) else self._follow_aac(walk)

    def _refusal(self, format: str) -> FormatError:
        others = " or AAC-LC" if AAC in self._formats else ""
        advice = "use the detector 'tbd'" if format == AAC else "decode it for the detector 'pbd'"
        return FormatError(f"<stream>: is {format}, not {MP3_ONLY}{others}; {advice}")

    def _follow_mp3(self, walk: Walk) -> list[Beat]:
        beats = []
        if not walk.frames:
            walk.reader.set_depth(self._follower.depth, self._follower.limit)
        while block := walk.step(_MP3_FRAMES):
            if block.header.layer != 3:
                raise self._refusal(mpeg_name(block.header.layer))
            beats += _in_time(self._follower.hear(block), walk.resumed)
        return beats

    def _follow_aac(self, walk: LiveWalk) -> list[Beat]:
        if self._finder.format not in self._formats:
            raise self._refusal(self._finder.format)
        assert isinstance(self._follower, LearnedFollower)
        beats = []
        if not walk.frames:
            walk.reader.set_depth(_reader.ENERGIES, TOP_HERTZ)
        # The first block sets the clock of the beats, so it is one frame wherever the chunk ends.
        while block := walk.step(_AAC_FRAMES if walk.frames else 1):
            found = self._follower.hear_lines(fields.line_energies(block), block.frame_seconds)
            beats += _in_time(found, walk.resumed)
        return beats


def _in_time(beats: list[Beat], resumed: float) -> list[Beat]:
    """After a break a reader holds frames back until it is sure of them. Their beats are late."""
    return beats and [beat for beat in beats if beat.time >= resumed - LATEST]
