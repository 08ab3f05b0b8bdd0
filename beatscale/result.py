"""What a detector found, and its JSON form. Times are seconds from the start of the file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from .core.arrays import Doubles, Ints

FORMAT_VERSION = 1


class Segment(NamedTuple):
    """A stretch of constant tempo, which lasts until the next one: a mark in a DJ's beat grid."""

    start: float  # seconds of its first beat on the grid
    bpm: float
    position: int  # of that beat in its bar; 0 = unknown


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Beats, bars and tempo.

    Attributes:
        beats: seconds, rising.
        positions: each beat's place in its bar; 1 = first, 0 = unknown.
        tempo: the prevailing beats per minute; None when there is no beat.
        meter: the beats in the prevailing bar, from 2 to 7, or None. 6/8 is 2, and 12/8 is 4.
        confidence: the estimated chance that the beats are right at some metrical level.
        bar_confidence: the estimated chance that the downbeats are right.
        segments: the stretches of constant tempo.
        detector: the one that ran.
        duration: of the whole source, in seconds.
        warnings: what was skipped or could not be kept to.
        subdivision: 2, or 3 where the beat divides in three (6/8, 12/8, shuffle); None if unknown.
        tempo_candidates: (bpm, probability) for each metrical level that may be the beat, the most
            probable first. Its bpm is `tempo`. Empty where the level was not judged.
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

    @property
    def downbeats(self) -> Doubles:
        """The first beat of each bar."""
        return np.asarray(self.beats[self.positions == 1])

    @property
    def half_notes(self) -> Doubles:
        """The strong beats: the downbeats, and the middle of each bar of four or six."""
        middle = self.meter // 2 + 1 if self.meter in (4, 6) else 1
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
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Result:
        """Read what `to_dict` of this or any earlier release gave. Unknown keys are ignored."""
        version = data.get("format_version") if isinstance(data, Mapping) else None
        if version is None:
            raise ValueError("not a beatscale result: it has no format_version")
        if version != FORMAT_VERSION:
            raise ValueError(f"a result in format version {version!r} needs a newer beatscale")
        subdivision = data.get("subdivision")
        try:
            result = cls(
                beats=np.array(data["beats"], np.float64),
                positions=np.array(data["positions"], np.int64),
                tempo=None if data["tempo"] is None else float(data["tempo"]),
                meter=None if data["meter"] is None else int(data["meter"]),
                confidence=float(data["confidence"]),
                bar_confidence=float(data["bar_confidence"]),
                segments=tuple(
                    Segment(float(s["start"]), float(s["bpm"]), int(s["position"]))
                    for s in data["segments"]
                ),
                detector=str(data["detector"]),
                duration=float(data["duration"]),
                warnings=tuple(map(str, data["warnings"])),
                subdivision=None if subdivision is None else int(subdivision),
                tempo_candidates=tuple(
                    (float(bpm), float(chance)) for bpm, chance in data.get("tempo_candidates", ())
                ),
            )
        except KeyError as error:
            raise ValueError(f"not a whole beatscale result: {error} is missing") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"not a beatscale result: {error}") from None
        if result.beats.ndim != 1 or result.beats.shape != result.positions.shape:
            raise ValueError("not a beatscale result: beats and positions differ in length")
        return result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        tempo = None if self.tempo is None else round(self.tempo, 2)
        return (
            f"<Result of {self.detector}: {len(self.beats)} beats, tempo {tempo}, "
            f"meter {self.meter}, confidence {self.confidence:.2f}>"
        )
