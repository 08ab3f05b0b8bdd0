"""Hold any detector's result to the range of tempo that the caller asked for.

A search tolerates some error in each interval, so it can follow music that lies outside its range.
Such a segment gets even beats at a tempo inside the range, and those beats earn no confidence.
Times are seconds, and tempi are BPM.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.arrays import Doubles, Ints
from ..core.options import Options
from ..result import Result, Segment, split_pieces
from .assembly import join_pieces
from .constant_grid import STRAY

# Beats with this confidence follow the music, so nothing is learned from a search without a range.
_SURE = 0.8
_HEARD = 0.5  # the confidence from which a search without a range tells the music's own tempo
_LEVELS = (1, 3 / 2, 2, 3, 4, 6, 8)  # the ratios between two tempi at which one music can be tapped
_SAME_LEVEL = 0.03  # the share by which a measured ratio may miss one of those


def clamp_tempi(result: Result, options: Options) -> Result:
    """Move every tempo into the range, and drop the candidates outside it."""
    if result.tempo is None or not options.has_range:
        return result
    tempo, others = options.clamp(result.tempo), result.tempo_candidates[1:]
    candidates = [(tempo, chance) for _, chance in result.tempo_candidates[:1]]
    candidates += [(bpm, chance) for bpm, chance in others if options.clamp(bpm) == bpm]
    segments = tuple(s._replace(bpm=options.clamp(s.bpm)) for s in result.segments)
    pieces = tuple(piece._replace(tempo=options.clamp(piece.tempo)) for piece in result.pieces)
    return replace(
        result, tempo=tempo, segments=segments, tempo_candidates=tuple(candidates), pieces=pieces
    )


def _even_beats(
    first: float, until: float, bpm: float, position: int, meter: int | None
) -> tuple[Doubles, Ints]:
    index = np.arange(max(int((until - first) * bpm / 60), 0) + 1)
    positions = (index + position - 1) % meter + 1 if meter and position else 0 * index
    return first + index * (60 / bpm), positions


def _replace_outside(result: Result, options: Options) -> tuple[Result, int]:
    """In one piece. Also returns how many of the found beats were replaced."""
    end = result.pieces[0].end if result.pieces else result.duration
    starts = [segment.start for segment in result.segments]
    firsts = np.rint(np.interp(starts[1:], result.beats, np.arange(len(result.beats))))
    bounds = [0, *firsts.astype(int).tolist(), len(result.beats)]
    beats, positions, segments, replaced = [], [], [], 0
    tempo = result.tempo
    for segment, first, stop in zip(result.segments, bounds, bounds[1:], strict=False):
        times, places = result.beats[first:stop], result.positions[first:stop]
        # A tempo that is measured a hair outside the range still describes its beats.
        if len(times) * abs(60 / segment.bpm - 60 / options.clamp(segment.bpm)) > STRAY:
            bpm = options.bpm or options.clamp(segment.bpm)
            room = result.beats[stop] - 30 / bpm if stop < len(result.beats) else np.inf
            until = min(room, times[-1] + 30 / bpm, options.stop, end - 1e-3)
            replaced += len(times)
            times, places = _even_beats(times[0], until, bpm, segment.position, result.meter)
            segment = Segment(float(times[0]), bpm, int(places[0]))
            if tempo is not None and options.clamp(tempo) != tempo:
                tempo = options.bpm or options.clamp(tempo)
        beats.append(times)
        positions.append(places)
        segments.append(segment)
    held = replace(
        result,
        beats=np.concatenate(beats),
        positions=np.concatenate(positions),
        segments=tuple(segments),
        tempo=tempo,
    )
    return held, replaced


def _are_levels(tempo: float, other: float) -> bool:
    ratio = max(tempo, other) / min(tempo, other)
    return any(abs(ratio / level - 1) < _SAME_LEVEL for level in _LEVELS)


def _doubted(result: Result, doubt: float, warning: str) -> Result:
    trust = 1 - doubt
    return replace(
        result,
        confidence=result.confidence * trust,
        bar_confidence=result.bar_confidence * trust,
        tempo_candidates=tuple((bpm, chance * trust) for bpm, chance in result.tempo_candidates),
        warnings=(*result.warnings, warning),
    )


def hold_to_range(result: Result, options: Options, without_range: Callable[[], Result]) -> Result:
    """`without_range` analyses the same music with the default range."""
    doubt = 0.0
    if result.tempo is not None:
        held = [_replace_outside(part, options) for part in split_pieces(result)]
        doubt = sum(replaced for _, replaced in held) / len(result.beats)
        result = clamp_tempi(join_pieces([part for part, _ in held]), options)
    asked = f"{options.min_bpm:.4g} to {options.max_bpm:.4g} BPM"
    warning = f"the music does not fit the range of {asked}"
    if doubt or result.confidence < _SURE:
        free = without_range()
        if free.tempo is not None and free.confidence >= _HEARD:
            unrelated = result.tempo is None or not _are_levels(free.tempo, result.tempo)
            if unrelated or doubt > 0.5:
                own = f"{warning}: its own tempo is about {free.tempo:.4g} BPM"
                return _doubted(result, max(doubt, free.confidence), own)
    if doubt:
        return _doubted(result, doubt, f"{warning} for {max(doubt, 0.01):.0%} of its beats")
    return result
