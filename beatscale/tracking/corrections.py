"""What the caller knows better, `constant` and `downbeat`, applied to any detector's result.

Times and periods are seconds.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import Doubles, Ints
from ..core.meters import find_meters
from ..core.options import Options
from ..result import Piece, Result, Segment, longest_piece, split_pieces
from .assembly import join_pieces, plain_beats
from .bpm_range import clamp_tempi
from .constant_grid import Line, best_line, straying

_NAMES_A_BEAT = 0.040  # seconds within which a downbeat means a found beat, which is more exact
_SLIP = 0.2  # periods by which an interval is no whole number of beats where the phase has slipped
_LOCAL_BEATS = 9  # intervals whose median is the period at a beat
_COMMON_METER = 4
# A fitted line may put a beat on the very start a little before it. Within these seconds the beat
# is kept, and moved to the start. A caller's downbeat is exact, so its grid is given less room.
_EARLY, _EARLY_WITH_DOWNBEAT = 0.015, 0.003


def _warned(result: Result, warning: str | None) -> Result:
    return result if warning is None else replace(result, warnings=(*result.warnings, warning))


def _with_meter(result: Result, options: Options) -> tuple[Result, int]:
    if meter := options.meter or result.meter:
        return replace(result, meter=meter), meter
    warning = f"no meter was found or given, so bars have {_COMMON_METER} beats"
    return replace(_warned(result, warning), meter=_COMMON_METER), _COMMON_METER


def _inside(times: Doubles, result: Result, options: Options) -> np.ndarray:
    early = _EARLY if options.downbeat is None else _EARLY_WITH_DOWNBEAT
    return (times >= options.start - early) & (times < min(options.stop, result.duration))


def _with_grid(
    result: Result, beats: Doubles, positions: Ints, segments: list[Segment], tempo: float
) -> Result:
    scale = tempo / (result.tempo or tempo)
    candidates = [(bpm * scale, chance) for bpm, chance in result.tempo_candidates]
    if candidates:
        candidates[0] = tempo, candidates[0][1]
    return replace(
        result,
        beats=beats,
        positions=positions,
        segments=tuple(segments),
        tempo=tempo,
        tempo_candidates=tuple(candidates),
    )


def _lay(result: Result, line: Line, span: Doubles, meter: int | None, options: Options) -> Result:
    """The line's beats over the span. Its beat 0 is a downbeat."""
    counts = line.counts(span)
    numbers = np.arange(int(counts.min()), int(counts.max()) + 1, dtype=np.int64)
    numbers = numbers[_inside(line.start + numbers * line.period, result, options)]
    if not len(numbers):
        return result
    beats = np.maximum(line.start + numbers * line.period, options.start)
    positions = numbers % meter + 1 if meter else np.zeros_like(numbers)
    segment = Segment(float(beats[0]), 60 / line.period, int(positions[0]))
    piece = Piece(options.start, min(options.stop, result.duration), segment.bpm, meter)
    return _with_grid(replace(result, pieces=(piece,)), beats, positions, [segment], segment.bpm)


def _make_constant(result: Result, options: Options) -> Result:
    """The longest piece gives the grid, and the whole becomes one piece."""
    downbeat = options.downbeat
    main = split_pieces(result)[longest_piece(result.pieces)] if result.pieces else result
    if result.tempo is None:
        if options.bpm is None or downbeat is None:
            return result
        line, span = Line(downbeat, 60 / options.bpm), np.array([0, result.duration])
    else:
        line, span = best_line(main, result.tempo, options), result.beats
        result = _warned(result, straying(result.beats, line))
    if downbeat is not None:
        result, meter = _with_meter(result, options)
        return _lay(result, Line(downbeat, line.period), np.append(span, downbeat), meter, options)
    if result.meter and len(main.downbeats):
        votes = np.bincount(line.counts(main.downbeats).astype(np.int64) % result.meter)
        line = line._replace(start=line.start + int(votes.argmax()) * line.period)
    return _lay(result, line, span, result.meter, options)


def _periods(beats: Doubles) -> Doubles:
    """For each interval, the period around it."""
    padded = np.pad(np.diff(beats), _LOCAL_BEATS // 2, "reflect")
    runs = np.lib.stride_tricks.sliding_window_view(padded, _LOCAL_BEATS)
    return np.asarray(np.median(runs, axis=1))


def _run_around(beats: Doubles, index: int) -> slice:
    """The beats that keep the phase of this one."""
    steps = np.diff(beats) / _periods(beats)
    slips = np.flatnonzero(np.abs(steps - np.rint(steps)) > _SLIP) + 1
    return slice(
        int(slips[slips <= index].max(initial=0)), int(slips[slips > index].min(initial=len(beats)))
    )


def _segment_length(result: Result, time: float) -> float:
    bounds = [result.beats[0], *(s.start for s in result.segments[1:]), result.beats[-1]]
    index = np.clip(np.searchsorted(bounds, time, "right"), 1, len(bounds) - 1)
    return float(bounds[index] - bounds[index - 1])


def _through(result: Result, downbeat: float) -> tuple[Doubles, Ints]:
    """The beats and their old positions, with beats moved or added so that one is the downbeat."""
    beats, positions = result.beats.copy(), result.positions
    nearest = int(np.abs(beats - downbeat).argmin())
    periods = _periods(beats)
    periods = np.append(periods, periods[-1])
    distance, period = downbeat - beats[nearest], periods[nearest]
    steps = round(distance / period)
    miss = distance - steps * period
    # From further off than its segment is long, the tempo says nothing of the phase there.
    in_reach = not steps or abs(distance) <= _segment_length(result, beats[nearest])
    kept = np.ones(len(beats), bool)
    if abs(miss) > _NAMES_A_BEAT and in_reach:
        run = _run_around(beats, nearest)
        beats[run] += periods[run] * (miss / period)
        kept = (beats <= beats[run][0] - period / 2) | (beats >= beats[run][-1] + period / 2)
        kept[run] = True
    bridge = np.linspace(beats[nearest], downbeat, abs(steps) + 1)[1:]
    beats, positions = beats[kept], positions[kept]
    beats = np.concatenate([beats, bridge])
    order = beats.argsort(kind="stable")
    return beats[order], np.pad(positions, (0, len(bridge)))[order]


def _segments(beats: Doubles, positions: Ints, earliest: float) -> tuple[list[Segment], float]:
    grid = plain_beats(beats).grid
    assert grid is not None
    return [
        Segment(max(float(start), earliest), float(60 / period), int(positions[first]))
        for first, start, period in zip(*grid, strict=False)
    ], grid.tempo


def _set_downbeat(result: Result, downbeat: float, options: Options) -> Result:
    beats, positions = _through(result, downbeat)
    index = int(np.abs(beats - downbeat).argmin())
    unmoved = np.array_equal(beats, result.beats)
    if unmoved and positions[index] == 1:
        return result
    result, meter = _with_meter(result, options)
    steps = np.rint(np.diff(beats) / _periods(beats)).clip(1).astype(np.int64)
    counts = np.concatenate([[0], steps.cumsum()])
    # Past a slip of the phase or a change of meter, the found bars stay.
    meters = find_meters(positions, meter).lasting if options.meter is None else 0 * counts + meter
    passages, meter = np.diff(meters, prepend=0).astype(bool).cumsum(), int(meters[index])
    recount, run = positions == 0, _run_around(beats, index)
    recount[run] |= passages[run] == passages[index]
    positions = np.where(recount, (counts - counts[index]) % meter + 1, positions)
    if unmoved:
        firsts = [np.abs(beats - segment.start).argmin() for segment in result.segments]
        renumbered = zip(result.segments, positions[firsts].tolist(), strict=True)
        segments = tuple(segment._replace(position=position) for segment, position in renumbered)
        return replace(result, positions=positions, segments=segments)
    inside = _inside(beats, result, options)
    if np.count_nonzero(inside) < 2:
        return _warned(result, "too few beats to move to the downbeat")
    beats, positions = np.maximum(beats[inside], options.start), positions[inside]
    return _with_grid(result, beats, positions, *_segments(beats, positions, options.start))


def _set_downbeat_in_its_piece(result: Result, downbeat: float, options: Options) -> Result:
    """The other pieces stay as they are. A time in a gap belongs to the piece after the gap."""
    parts, pieces = split_pieces(result), result.pieces
    index = sum(piece.end <= downbeat for piece in pieces[:-1])
    if len(parts) > 1:
        own = pieces[index]
        if index and downbeat - _NAMES_A_BEAT < own.start:
            own = own._replace(start=max(downbeat - _NAMES_A_BEAT, pieces[index - 1].end))
        options = options._replace(start=own.start, stop=own.end)
        parts[index] = replace(parts[index], pieces=(own,))
    parts[index] = _set_downbeat(parts[index], downbeat, options)
    return join_pieces(parts)


def correct(result: Result, options: Options) -> Result:
    if options.downbeat is not None and options.downbeat >= result.duration:
        warning = f"downbeat is past the end of the audio, at {result.duration:.2f} s"
        result, options = _warned(result, warning), options._replace(downbeat=None)
    if options.constant:
        result = _make_constant(result, options)
    elif options.downbeat is not None and result.tempo is not None:
        result = _set_downbeat_in_its_piece(result, options.downbeat, options)
    result = clamp_tempi(result, options)
    if options.downbeat is not None and result.tempo is None:
        return _warned(result, "no beats were found to move to the downbeat")
    if options.downbeat is not None and options.meter is not None:
        # The bars are then as right as the beats.
        return replace(result, bar_confidence=result.confidence)
    return result
