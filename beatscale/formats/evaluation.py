"""Scores of beats and bars against a reference: the papers' own measures, and mir_eval's."""

from __future__ import annotations

import math
import os
import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..core import limits
from ..core.arrays import Doubles
from ..core.options import check_beats, check_numbers, number
from ..errors import LimitError, printable
from ..result import Result
from .annotations import Annotation, read_annotation

BeatsLike: TypeAlias = "Result | ArrayLike | str | os.PathLike[Any]"

# Zhu and Wang's bounds on the beats' deviations, in half intervals.
_MEAN, _SPREAD, _WORST = 0.1, 0.15, 0.5
_ALLOWANCE = 0.1  # bars by which a downbeat may be off: Davies and Plumbley's θ
_HIGHEST_POSITION = 1e6  # far above any bar's, and safe to turn into an integer


def as_annotation(name: str, given: BeatsLike) -> Annotation:
    """`name` is the argument's, for errors."""
    latest = limits.MAX_EVALUATE_SECONDS
    if isinstance(given, str | os.PathLike):
        read = read_annotation(given)
        if read.times.max(initial=0) > latest:
            raise LimitError(
                f"{printable(os.fsdecode(given))}: beats run past the limit of {latest:g} s for "
                "scoring; times must be seconds"
            )
        return read
    if isinstance(given, Result):
        return Annotation(check_beats(name, given.beats, latest), given.positions)
    table = np.array(given, object)
    if table.ndim == 2 and table.shape[1] == 2:
        times, positions = table[:, 0], check_numbers(name, table[:, 1])
    else:
        times, positions = table, np.zeros(table.size)
    positions = positions.clip(0, _HIGHEST_POSITION)
    return Annotation(check_beats(name, times, latest), positions.astype(np.int64))


def goto_muraoka(reference: Annotation, estimate: Annotation) -> tuple[bool, bool, bool]:
    """Zhu and Wang's form of the test: whether beats, half notes and bars pass."""
    wanted = reference.times
    if len(wanted) < 3 or not len(estimate.times):
        return False, False, False
    first = int(np.abs(estimate.times - wanted[0]).argmin())
    inner = slice(first + 1, first + len(wanted) - 1)
    if len(estimate.times[inner]) < len(wanted) - 2:
        return False, False, False
    errors, intervals = estimate.times[inner] - wanted[1:-1], np.diff(wanted)
    deviations = 2 * np.abs(errors) / np.where(errors >= 0, intervals[1:], intervals[:-1])
    if deviations.mean() >= _MEAN or deviations.std() >= _SPREAD or deviations.max() >= _WORST:
        return False, False, False
    known, found = reference.positions[1:-1], estimate.positions[inner]
    known, found = known[known > 0], found[known > 0]
    bars = bool(found.any() and ((known == 1) == (found == 1)).all())
    in_four = known.max(initial=0) == found.max(initial=0) == 4
    return True, bars or bool(in_four and (known % 2 == found % 2).all()), bars


def downbeat_accuracy(reference: Doubles, estimate: Doubles) -> float:
    """The share of downbeats within a tenth of a bar of one another, in the longer of the lists."""
    if len(reference) < 2:
        return 0.0
    bars = _ALLOWANCE * np.diff(reference)
    early, late = reference - np.append(bars[0], bars), reference + np.append(bars, bars[-1])
    hits = np.searchsorted(estimate, late) > np.searchsorted(estimate, early, "right")
    return float(hits.sum() / max(len(reference), len(estimate)))


def _from_mir_eval(reference: Annotation, estimate: Annotation) -> dict[str, float]:
    from mir_eval import beat

    wanted, found = reference.times, estimate.times
    double = np.interp(np.arange(2 * len(wanted) - 1) / 2, np.arange(len(wanted)), wanted)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # mir_eval warns of too few beats, which score 0
        cmlc, cmlt, amlc, amlt = beat.continuity(wanted, found)
        levels = [beat.continuity(level, found)[0] for level in (double, wanted[::2], wanted[1::2])]
        return {
            "f_measure": beat.f_measure(wanted, found),
            "cmlc": cmlc,
            "cmlt": cmlt,
            "amlc": amlc,
            "amlt": amlt,
            "continuity": max(cmlc, *levels),
            "p_score": beat.p_score(wanted, found),
            "downbeat_f_measure": beat.f_measure(reference.downbeats, estimate.downbeats),
        }


def evaluate(reference: BeatsLike, estimate: BeatsLike, *, skip: float = 5.0) -> dict[str, float]:
    """Score beats against a reference.

    Each is a Result, the path of an annotation file, seconds, or rows of seconds and position in
    the bar. The first `skip` seconds go unscored, as is usual.

    Returns:
        Scores from 0 to 1 by name; docs/papers.md defines them. Those of bars and half notes are
        NaN if the reference has no bars.

    Example:
        >>> reference = 0.25 + np.arange(24) * 60 / 118
        >>> scores = beatscale.evaluate(reference, beatscale.detect("examples/groove.mp3"))
        >>> scores["f_measure"], scores["goto_muraoka_beat"]
        (1.0, 1.0)
    """
    start = number("skip", skip)
    return score(as_annotation("reference", reference), as_annotation("estimate", estimate), start)


def score(reference: Annotation, estimate: Annotation, start: float) -> dict[str, float]:
    wanted, found = reference.since(start), estimate.since(start)
    if len(wanted.times) < 2:
        raise ValueError(
            f"reference has fewer than two beats after the {start:g} s that are skipped"
        )
    scores = _from_mir_eval(wanted, found)
    scores["downbeat_accuracy"] = downbeat_accuracy(wanted.downbeats, found.downbeats)
    # This test finds its own first beat, which may lie just before the cut.
    passed = goto_muraoka(wanted, estimate)
    for level, verdict in zip(("beat", "half_note", "bar"), passed, strict=True):
        scores[f"goto_muraoka_{level}"] = verdict
    if not len(wanted.downbeats):
        of_bars = [name for name in scores if name.endswith(("note", "bar")) or "down" in name]
        scores.update(dict.fromkeys(of_bars, math.nan))
    return {name: float(value) for name, value in scores.items()}
