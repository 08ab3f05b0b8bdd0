"""Where the songs of an album or a mix start and end, so that each can be read alone.

A boundary is looked for in each silent gap, and then wherever the minute after a moment differs
most from the minute before it. The evidence is how much the sound and the tempo differ between
those two minutes. A song may change either one, so without a gap both have to change.

Times are seconds. The beats come from a first reading of the whole, whose metrical level may be
wrong for some of the songs, so tempi that are an octave apart count as the same.
"""

from __future__ import annotations

import bisect
import functools
import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE
from ..core.options import Options
from ..features.rows import Features
from ..result import Result
from .assembly import join_pieces
from .strength import Strength

Span = tuple[float, float]

_CELL_FRAMES = 192  # over which the sound is averaged: 2.5 seconds, or about a bar
_CELL = _CELL_FRAMES / FRAME_RATE
_SIDE = 24  # cells that are compared on either side. A piece without gaps is at least so long
_SHORTEST_PIECE, _SHORTEST_GAP = 15.0, 0.75  # seconds
_MARGIN = 0.05  # seconds that a piece takes of a gap, and that lie between pieces without one
_SLIGHT = 0.015  # octaves: a change of tempo by 1%
# The evidence that a boundary needs, and how much of it a change of tempo or level can give.
_AT_GAP, _WITHOUT_GAP, _NEW_TEMPO, _NEW_LEVEL = 1.2, 2.0, 1.5, 2.0
# Beyond the seconds of a long song, each of two doublings of a stretch is so much evidence.
_LONG_SONG, _PER_DOUBLING = 360.0, 0.4


def _cells(span: Span) -> Doubles:
    """The starts of the whole cells in the span."""
    return span[0] + _CELL * np.arange(int((span[1] - span[0]) / _CELL))


def _octaves(beats: Doubles, cells: Doubles) -> Doubles:
    """The logarithm of the beats' period in each cell."""
    after = beats[1:-1].searchsorted(cells + _CELL / 2)
    return np.log2(beats[after + 1] - beats[after])


def _sounds(features: Features, cells: Doubles) -> Doubles:
    """[cell, feature]: the mean of the peaks in the cell's quarters, less the cell's loudness.
    Unlike the mean of the rows, this does not rise when the same notes are played faster."""
    frames = ((cells[:, None] - features.origin) * FRAME_RATE).astype(np.intp)
    sampled = frames + np.arange(0, _CELL_FRAMES, 3).reshape(4, -1).T[:, None]
    rows = (features.rows.take(one, 0, mode="clip") for one in sampled)  # of each quarter
    peaks = functools.reduce(np.maximum, rows).mean(axis=1)
    return np.asarray(peaks - peaks.mean(axis=1, keepdims=True))


def _tempo_evidence(before: Doubles, after: Doubles) -> float:
    """It is slight where the tempo wavers on either side by as much as it changes."""
    (low, old, high), (lower, new, higher) = (
        np.sort(side)[np.arange(1, 4) * len(side) // 4].tolist() for side in (before, after)
    )
    change = abs((new - old + 0.5) % 1 - 0.5)
    return float(_NEW_TEMPO * change / (change + (high - low + higher - lower) / 2 + _SLIGHT))


def _level_evidence(before: Floats, after: Floats) -> float:
    """From the network's logits of the tempo, which also tell a tempo from its double."""
    old, new = (np.exp(side.mean(axis=0)) for side in (before, after))
    return float(_NEW_LEVEL * (1 - np.sqrt(old / old.sum()) @ np.sqrt(new / new.sum())))


def _sound_evidence(before: Doubles, after: Doubles) -> float:
    """By the Mahalanobis distance between the sides, in which whatever varies within a side, as
    the chords and the sections of a song do, counts for little."""
    old, new = before.mean(axis=0), after.mean(axis=0)
    within, width = np.concatenate([before - old, after - new]), len(old)
    covariance = within.T @ within / len(within)
    # There are fewer cells than features, and a machine repeats itself exactly.
    covariance += (0.1 * covariance.trace() / width + 0.5) * np.eye(width)
    return math.log1p((new - old) @ np.linalg.solve(covariance, new - old) / width)


def _stumble(beats: Doubles, span: Span) -> float | None:
    """The middle of the interval near the span that differs most from the one before, if any."""
    first, stop = beats.searchsorted([span[0] - 2 * _CELL, span[1] + 2 * _CELL])
    near = beats[max(first - 1, 0) : stop + 1]
    changes = np.abs(np.diff(np.log2(np.diff(near))))
    if changes.max(initial=0) < _SLIGHT:
        return None
    middle = float(near[changes.argmax() + 1 :][:2].mean())
    return min(max(middle, span[0] - 2 * _CELL), span[1] + 2 * _CELL)


def _apart(spans: Iterable[Span], whole: Span, distance: float) -> list[Span]:
    """In order of time, the spans that lie so far from the ends and from all kept before them."""
    kept = [(-math.inf, whole[0]), (math.inf, math.inf)]
    for start, stop in spans:
        at = bisect.bisect(kept, (start, stop))
        if min(start - kept[at - 1][1], min(kept[at][0], whole[1]) - stop) >= distance:
            kept.insert(at, (start, stop))
    return kept[1:-1]


def _between(cuts: list[Span], whole: Span) -> list[Span]:
    edges = [whole[0], *itertools.chain(*cuts), whole[1]]
    return list(zip(edges[::2], edges[1::2], strict=True))


def _split(weighed: list[tuple[float, Span]], needed: float, whole: Span) -> list[Span]:
    """At those cuts that have the needed evidence, the clearest first."""
    cuts = [(-math.inf, whole[0]), (whole[1], math.inf)]
    for evidence, cut in sorted(weighed, reverse=True):
        at = bisect.bisect(cuts, cut)
        doublings = math.log2((cuts[at][0] - cuts[at - 1][1]) / _LONG_SONG)
        if evidence + _PER_DOUBLING * min(max(doublings, 0), 2) > needed:
            cuts.insert(at, cut)
    return _between(cuts[1:-1], whole)


def split_at_gaps(
    beats: Doubles, starts: Doubles, ends: Doubles, whole: Span, strength: Strength | None = None
) -> list[Span]:
    """`starts` and `ends` are those of the silences, in order. Without a strength the sound is
    unknown, and counts as half of a boundary."""
    if not (long := ends - starts > _SHORTEST_GAP).any():
        return [whole]
    starts, ends = starts[long] + _MARGIN, ends[long] - _MARGIN
    lengths, weighed = ends - starts, []
    firsts, stops = starts.searchsorted([starts - _SHORTEST_PIECE, ends + _SHORTEST_PIECE])
    # Slow clicks, sparse notes and speech are full of gaps, of which none stands out.
    clear = (
        (float(starts[i]), float(ends[i]))
        for i in np.argsort(-lengths)
        if np.count_nonzero(lengths[firsts[i] : stops[i]] > lengths[i] / 2) <= 3
    )
    for before, after in itertools.pairwise(_between(_apart(clear, whole, _SHORTEST_PIECE), whole)):
        gap, sides = (before[1], after[0]), (_cells(before)[-_SIDE:], _cells(after)[:_SIDE])
        if _stumble(beats, gap) is None:
            continue  # The beat goes on through the gap, so it is a break, whatever follows.
        evidence = _tempo_evidence(*(_octaves(beats, cells) for cells in sides))
        if strength is None:
            evidence += _AT_GAP / 2
        else:
            logits = (strength.part(cells[0], cells[-1]).tempo for cells in sides)
            evidence = max(evidence, _level_evidence(*logits))
            evidence += _sound_evidence(*(_sounds(strength.features, cells) for cells in sides))
        weighed.append((evidence, gap))
    return _split(weighed, _AT_GAP, whole)


def _contrast(values: Doubles, least_variance: float) -> Doubles:
    """At each cell's start from _SIDE on: the squared distance between the two sides' means of
    `values`, which are [cell, feature], as a multiple of their variances."""
    sums, squares = np.zeros((len(values) + 1, values.shape[1])), np.zeros(len(values) + 1)
    sums[1:], squares[1:] = values.cumsum(axis=0), (values**2).sum(axis=1).cumsum()
    means = (sums[_SIDE:] - sums[:-_SIDE]) / _SIDE
    variances = (squares[_SIDE:] - squares[:-_SIDE]) / _SIDE - (means**2).sum(axis=1)
    distances = ((means[_SIDE:] - means[:-_SIDE]) ** 2).sum(axis=1)
    return np.asarray(distances / (variances[_SIDE:] + variances[:-_SIDE] + least_variance))


def _split_without_gaps(beats: Doubles, whole: Span, features: Features) -> list[Span]:
    """The sound costs most, so in a song's length it is heard only where the tempo changes."""
    octaves = _octaves(beats, cells := _cells(whole))
    is_short = whole[1] - whole[0] < _LONG_SONG
    if len(cells) <= 2 * _SIDE or (is_short and np.ptp(octaves) < _SLIGHT):
        return [whole]
    # On a circle, tempi that are an octave apart are the same.
    turns = np.exp(2j * np.pi * octaves).view(np.float64).reshape(-1, 2)
    of_tempo = _contrast(turns, (2 * np.pi * _SLIGHT) ** 2 / 3)
    if is_short and of_tempo.max() < 1:
        return [whole]
    sounds = _sounds(features, cells)
    of_sound = _contrast(sounds, features.kind.width / 5)
    times = cells[_SIDE + np.argsort(-((of_tempo + 0.1) * (of_sound + 0.1))[:-1])].tolist()
    weighed = []
    for time, _ in _apart(zip(times, times, strict=True), whole, (_SIDE - 0.5) * _CELL):
        at = int(cells.searchsorted(time))
        old, new = slice(at - _SIDE, at - 1), slice(at + 1, at + _SIDE)
        evidence = _tempo_evidence(octaves[old], octaves[new])
        evidence += _sound_evidence(sounds[old], sounds[new])
        middle = _stumble(beats, (time, time)) or time
        weighed.append((evidence, (middle - _MARGIN / 2, middle + _MARGIN / 2)))
    return _split(weighed, _WITHOUT_GAP, whole)


def find_pieces(strength: Strength, beats: Doubles, whole: Span) -> list[Span]:
    """The spans of the pieces within `whole`, less the gaps between them."""
    if len(beats) < 2:
        return [whole]
    audible, features = strength.audible, strength.features
    edges = strength.origin + (np.flatnonzero(audible[1:] != audible[:-1]) + 1) / FRAME_RATE
    edges = edges[0 if audible[0] else 1 :]
    # Silence at either end counts towards no piece's length.
    parts = split_at_gaps(beats, edges[:-1:2], edges[1::2], (beats[0], beats[-1]), strength)
    spans = [span for part in parts for span in _split_without_gaps(beats, part, features)]
    return _between([(old[1], new[0]) for old, new in itertools.pairwise(spans)], whole)


def read_pieces(
    strength: Strength, options: Options, read: Callable[[Strength, Options], Result]
) -> Result:
    """`read` gives the result for one piece. For an ordinary song it is called once."""
    first = read(strength, options.without_range())  # a range could hide a change of tempo
    spans = [whole := (options.start, min(options.stop, first.duration))]
    # Most songs keep to one grid, which leaves no place for a boundary.
    if len(first.segments) > 1 or whole[1] - whole[0] > _LONG_SONG:
        spans = find_pieces(strength, first.beats, whole)
    if len(spans) == 1:
        return read(strength, options) if options.has_range else first
    return join_pieces(
        [read(strength.part(a, b), options._replace(start=a, stop=b)) for a, b in spans]
    )


def read_given_pieces(
    strength: Strength,
    beats: Doubles,
    options: Options,
    read: Callable[[Strength, Doubles, Options], Result],
) -> Result:
    """For a caller's beats, which must all be kept: a gap belongs to the piece before it."""
    heard = beats[beats < strength.features.duration]
    starts = [start for start, _ in find_pieces(strength, heard, (0.0, math.inf))]
    parts = np.split(beats, beats.searchsorted(starts[1:]))
    if len(parts) == 1 or min(map(len, parts)) < 2:
        return read(strength, beats, options)
    return join_pieces(
        [
            read(strength.part(a, min(b, part[-1])), part, options._replace(start=a, stop=b))
            for a, b, part in zip(starts, [*starts[1:], math.inf], parts, strict=True)
        ]
    )
