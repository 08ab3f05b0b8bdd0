"""What each second at each lapse costs: this is where the metrical level is decided."""

from __future__ import annotations

import math

import numpy as np

from ..core.arrays import Doubles, Floats
from ..network.shapes import tempo_class
from .graph import Path
from .onsets import ROW_SECONDS, Onsets
from .settings import Settings

BARRED = 30.0  # a cost per second that no evidence outweighs
_LARGEST_DOUBT = 5.0  # log-odds by which the network may speak against a tempo
_SONG_ROWS = round(600 / ROW_SECONDS)  # one level holds for this long; a mix may move on
# A ratio to the prevailing tempo, how near to it, and the cost per second. Real changes by 3:2
# occur, and their evidence outweighs the small cost; double time is the same tempo by convention.
_OTHER_LEVELS = np.array([(2, 0.06, BARRED), (3, 0.06, BARRED), (1.5, 0.04, 1), (4 / 3, 0.03, 0.5)])
_EVASION = 2.5  # edges are lenient, so a path that strays is barred this much more widely
_SLIGHT = 10.0  # a total cost that would hardly change the path
_SAME_TEMPO = 0.03


def lapse_rates(onsets: Onsets, lapses: Doubles, settings: Settings) -> Floats:
    """[row, lapse]"""
    # Strong is what the best onset of each second weighs: a hesitant network sets a lower bar.
    count = min(math.ceil(onsets.times[-1] - onsets.times[0] + 0.5), len(onsets.times))
    strong = float(np.partition(onsets.weights, -count)[-count:].mean())
    octaves = np.log2(60 / lapses / settings.usual_bpm)
    rates = settings.beat_cost * strong / lapses + settings.prior_weight * octaves**2
    if onsets.tempo is None:
        return np.tile(rates.astype(np.float32), (onsets.rows[-1] + 1, 1))
    below, share = np.divmod(tempo_class(60 / lapses), 1)
    doubt = np.minimum(onsets.tempo.max(axis=1, keepdims=True) - onsets.tempo, _LARGEST_DOUBT)
    doubt *= np.float32(settings.tempo_weight)
    low, high = doubt.take(below.astype(np.intp), 1), doubt.take(below.astype(np.intp) + 1, 1)
    return np.asarray(low + (high - low) * share.astype(np.float32) + rates.astype(np.float32))


def other_level_rates(onsets: Onsets, path: Path, lapses: Doubles, rows: int) -> Floats | None:
    """Costs that hold a path to its prevailing metrical level; None if it never leaves it."""
    used = lapses[path.lapses]
    if used.max() < 1.25 * used.min():
        return None
    distances = np.log(lapses / lapses[0])  # of two lapses, by how many places lie between them
    same = np.ones(2 * np.count_nonzero(distances < _SAME_TEMPO) - 1)
    path_rows = onsets.rows[path.onsets]
    seconds, times = 4 * used, onsets.times[path.onsets]
    np.minimum(times[1:] - times[:-1], seconds[1:], out=seconds[1:])
    prevailing = np.empty(rows, np.intp)
    for first in range(0, rows if rows > _SONG_ROWS else 1, _SONG_ROWS // 16):
        start = min(max(first - _SONG_ROWS // 2, 0), max(rows - _SONG_ROWS, 0))
        part = slice(*path_rows.searchsorted([start, start + _SONG_ROWS]))
        spent = np.bincount(path.lapses[part], seconds[part], len(lapses))
        prevailing[first:] = np.correlate(spent, same, "same").argmax()

    spent = np.bincount(np.abs(prevailing[path_rows] - path.lapses), seconds, len(lapses))
    ratios, widths, costs = _OTHER_LEVELS.T[:, :, None]
    offsets = np.abs(distances - np.log(ratios)) / widths
    strayed = (costs * spent * (offsets < 1)).sum(axis=1, keepdims=True) > _SLIGHT
    if not strayed.any():
        return None
    penalties = (costs * strayed * (offsets < _EVASION)).max(axis=0).astype(np.float32)
    return np.asarray(penalties.take(np.abs(prevailing[:, None] - np.arange(len(lapses)))))
