"""What a detector found, and its JSON form. Times are seconds from the start of the file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from .core.arrays import Doubles, Ints
from .core.meters import Meters, find_meters

FORMAT_VERSION = 1


class Segment(NamedTuple):
    """A stretch of constant tempo, which lasts until the next one: a mark in a DJ's beat grid."""

    start: float  # seconds of its first beat on the grid
    bpm: float
    position: int  # of that beat in its bar; 0 = unknown


class Piece(NamedTuple):
    """A song of an album or a mix, or the one song of an ordinary file."""

    start: float  # seconds
    end: float
    tempo: float
    meter: int | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Beats, bars and tempo.

    Attributes:
        beats: seconds, rising.
        positions: each beat's place in its bar; 1 = first, 0 = unknown. They follow a change of
            meter, and so may exceed `meter`.
        tempo: the prevailing beats per minute of the longest piece; None when there is no beat.
        meter: the beats in that piece's prevailing bar, from 2 to 7, or None. 6/8 is 2, and 12/8
            is 4.
        confidence: the estimated chance that the beats are right at some metrical level.
        bar_confidence: the estimated chance that the downbeats are right.
        segments: the stretches of constant tempo.
        detector: the one that ran.
        duration: of the whole source, in seconds.
        warnings: what was skipped or could not be kept to.
        subdivision: 2, or 3 where the beat divides in three (6/8, 12/8, shuffle); None if unknown.
        tempo_candidates: (bpm, probability) for each metrical level that may be the beat, the most
            probable first. Its bpm is `tempo`. Empty where the level was not judged.
        pieces: one for a song, and one for each song of an album or a mix. Empty with no beats.
    """

    beats: Doubles
    positions: Ints
    tempo: float | None
    meter: int | None
    confidence: float
    bar_confidence: float
    segments: tuple[Segment, ...]
    detector: str
    duration: float
    warnings: tuple[str, ...]
    # Later fields have defaults, which also stand in for them in an older pickle.
    subdivision: int | None = None
    tempo_candidates: tuple[tuple[float, float], ...] = ()
    pieces: tuple[Piece, ...] = ()

    @property
    def downbeats(self) -> Doubles:
        """The first beat of each bar."""
        return np.asarray(self.beats[self.positions == 1])

    @property
    def half_notes(self) -> Doubles:
        """The strong beats: the downbeats, and the middle of each bar of four or six."""
        meters = beat_meters(self).lasting
        middle = np.where((meters == 4) | (meters == 6), meters // 2 + 1, 1)
        return np.asarray(self.beats[(self.positions == 1) | (self.positions == middle)])

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types, with a format version; `from_dict` reverses it."""
        plain = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            "format_version": FORMAT_VERSION,
            **plain,
            "beats": self.beats.tolist(),
            "positions": self.positions.tolist(),
            "segments": [segment._asdict() for segment in self.segments],
            "warnings": list(self.warnings),
            "tempo_candidates": [list(candidate) for candidate in self.tempo_candidates],
            "pieces": [piece._asdict() for piece in self.pieces],
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Result:
        """Read what `to_dict` of this or any earlier release gave. Unknown keys are ignored."""
        version = data.get("format_version") if isinstance(data, Mapping) else None
        if version is None:
            raise ValueError("not a beatscale result: it has no format_version")
        if version != FORMAT_VERSION:
            raise ValueError(f"a result in format version {version!r} needs a newer beatscale")
        try:
            result = cls(
                beats=np.array(data["beats"], np.float64),
                positions=np.array(data["positions"], np.int64),
                tempo=None if data["tempo"] is None else float(data["tempo"]),
                meter=_count(data["meter"]),
                confidence=float(data["confidence"]),
                bar_confidence=float(data["bar_confidence"]),
                segments=tuple(
                    Segment(float(s["start"]), float(s["bpm"]), int(s["position"]))
                    for s in data["segments"]
                ),
                detector=str(data["detector"]),
                duration=float(data["duration"]),
                warnings=tuple(map(str, data["warnings"])),
                subdivision=_count(data.get("subdivision")),
                tempo_candidates=tuple(
                    (float(bpm), float(chance)) for bpm, chance in data.get("tempo_candidates", ())
                ),
                pieces=tuple(
                    Piece(float(p["start"]), float(p["end"]), float(p["tempo"]), _count(p["meter"]))
                    for p in data.get("pieces", ())
                ),
            )
        except KeyError as error:
            raise ValueError(f"not a whole beatscale result: {error} is missing") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"not a beatscale result: {error}") from None
        if result.beats.ndim != 1 or result.beats.shape != result.positions.shape:
            raise ValueError("not a beatscale result: beats and positions differ in length")
        if not all(piece.start <= piece.end and piece.tempo > 0 for piece in result.pieces):
            raise ValueError("not a beatscale result: a piece has no length or no tempo")
        return result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        tempo = None if self.tempo is None else round(self.tempo, 2)
        return (
            f"<Result of {self.detector}: {len(self.beats)} beats, tempo {tempo}, "
            f"meter {self.meter}, confidence {self.confidence:.2f}>"
        )


def _count(value: Any) -> int | None:
    return None if value is None else int(value)


def longest_piece(pieces: Sequence[Piece]) -> int:
    """Its index."""
    return max(range(len(pieces)), key=lambda index: pieces[index].end - pieces[index].start)


def split_pieces(result: Result) -> list[Result]:
    """Each piece as a result of its own. A result with one piece or none is given as it is.

    The subdivision and the tempo candidates are known for the longest piece alone.
    """
    if len(result.pieces) < 2:
        return [result]
    starts = [piece.start for piece in result.pieces[1:]]
    firsts = np.maximum.accumulate([0, *result.beats.searchsorted(starts), len(result.beats)])
    marks = [0, *np.searchsorted([s.start for s in result.segments], starts), len(result.segments)]
    longest = longest_piece(result.pieces)
    return [
        replace(
            result,
            beats=result.beats[firsts[i] : firsts[i + 1]],
            positions=result.positions[firsts[i] : firsts[i + 1]],
            segments=result.segments[marks[i] : marks[i + 1]],
            tempo=piece.tempo,
            meter=piece.meter,
            subdivision=result.subdivision if i == longest else None,
            tempo_candidates=result.tempo_candidates if i == longest else (),
            pieces=(piece,),
        )
        for i, piece in enumerate(result.pieces)
    ]


def beat_meters(result: Result) -> Meters:
    found = (find_meters(part.positions, part.meter) for part in split_pieces(result))
    return Meters(*map(np.concatenate, zip(*found, strict=True)))
