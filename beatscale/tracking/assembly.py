"""The last stage of every detector: beats and bars put together as a Result.

Times are seconds in the file. Each stretch of the grid becomes a Segment.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from ..core.arrays import Doubles
from ..core.options import Options
from ..result import Piece, Result, Segment, longest_piece
from .bars import Bars
from .grid import Beats, fit_grid

# The mark of a beat that comes without one. It is low, so that its jitter does not split the grid.
_UNKNOWN_MARK = 0.3


class Described(Protocol):
    """What a Result says of its source."""

    @property
    def duration(self) -> float: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...


def plain_beats(times: Doubles) -> Beats:
    """Beats without marks: a caller's, or those of a published method."""
    times = np.ascontiguousarray(times, np.float64)
    if len(times) < 2:
        return Beats(times, None)
    return Beats(times, fit_grid(times, np.full(len(times), _UNKNOWN_MARK)))


def within(times: Doubles, source: Described, options: Options) -> Doubles:
    """The beats in the part that was asked for; none if they are too few for a tempo."""
    times = times[(times >= options.start) & (times < min(options.stop, source.duration))]
    return times if len(times) > 1 else times[:0]


def assemble(
    source: Described,
    detector: str,
    options: Options,
    beats: Beats,
    confidence: float,
    bars: Bars | None = None,
    *,
    subdivision: int | None = None,
    tempo_candidates: tuple[tuple[float, float], ...] = (),
    warnings: tuple[str, ...] = (),
) -> Result:
    positions = np.zeros(len(beats.times), np.int64) if bars is None else bars.positions
    segments = []
    for first, start, period in zip(*(beats.grid or ()), strict=False):
        position = 0 if bars is None else int(positions[first])
        segments.append(Segment(max(float(start), options.start), float(60 / period), position))
    tempo, meter = beats.grid and beats.grid.tempo, bars and bars.meter
    end = min(options.stop, max(source.duration, *beats.times[-1:].tolist(), 0.0))
    return Result(
        beats=beats.times,
        positions=positions,
        tempo=tempo,
        meter=meter,
        confidence=0.0 if beats.grid is None else confidence,
        bar_confidence=0.0 if bars is None else min(bars.confidence, confidence),
        segments=tuple(segments),
        detector=detector,
        duration=source.duration,
        warnings=(*source.warnings, *warnings),
        subdivision=subdivision,
        tempo_candidates=tempo_candidates,
        pieces=() if tempo is None else (Piece(options.start, end, tempo, meter),),
    )


def join_pieces(parts: Sequence[Result]) -> Result:
    """One result from those of a file's parts, in order, each with at most one piece.

    A piece takes its tempo and meter anew from its part, which may have been corrected since.
    """
    pieces = [
        piece._replace(tempo=part.tempo or piece.tempo, meter=part.meter)
        for part in parts
        for piece in part.pieces
    ]
    warnings = tuple(dict.fromkeys(warning for part in parts for warning in part.warnings))
    heard = [part for part in parts if part.pieces] or parts[:1]
    if len(heard) == 1:
        return replace(heard[0], pieces=tuple(pieces), warnings=warnings)
    lengths = [piece.end - piece.start for piece in pieces]
    chances = np.average([(part.confidence, part.bar_confidence) for part in heard], 0, lengths)
    return replace(
        heard[longest_piece(pieces)],
        beats=np.concatenate([part.beats for part in heard]),
        positions=np.concatenate([part.positions for part in heard]),
        segments=tuple(segment for part in heard for segment in part.segments),
        confidence=float(chances[0]),
        bar_confidence=float(chances[1]),
        warnings=warnings,
        pieces=tuple(pieces),
    )
