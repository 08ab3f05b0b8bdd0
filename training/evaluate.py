"""Score a model on the validation sets, through the same code that users run."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from beatscale.core.options import Options
from beatscale.detectors.learned import analyse
from beatscale.live.learned import PulseSettings
from beatscale.network.runtime import read_program
from beatscale.network.store import read_settings
from beatscale.result import Result

from . import causal_tuning, dataset, scoring, sets
from .cache import code, digest, kept
from .example import Example
from .run import Saved

RIGHT = 0.8  # the F-measure over which beats, or downbeats, count as right
EXACT = 0.005  # BPM by which an exact tempo may differ from the composer's
RECORDED = ("validation", "blues_jazz", "productions")  # the sets that are no renderings
_LEVELS = (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3)
# The figures of a file, by their names for people. NaN stands for one that does not apply.
FIGURES = {
    "beat_f": "beat F", "cmlt": "CMLt", "amlt": "AMLt", "downbeat_f": "downbeat F",
    "tempo": "right tempo", "meter": "right meter",
    "meter_on_beats": "where the beats are right", "grid": "right grid", "exact": "exact tempo",
}  # fmt: skip
_MIR_EVAL = tuple(FIGURES)[:4]

Row = dict[str, Any]  # a file's name, the music that it is made of, and its figures
Table = dict[str, list[Row]]  # by data set


def music_sets() -> list[str]:
    """The validation sets that have beats."""
    return [name for name in sets.names(sets.VALIDATES) if "beatless" not in name]


def true_meter(positions: np.ndarray) -> int | None:
    """The commonest length of a bar."""
    lengths = np.diff(np.flatnonzero(positions == 1)).tolist()
    return collections.Counter(lengths).most_common(1)[0][0] if lengths else None


def is_exact(tempo: float, bpm: float) -> bool:
    """Whether a tempo is the composer's `bpm`, at some metrical level."""
    return bool(min(abs(tempo / ratio - bpm) for ratio in _LEVELS) <= EXACT)


def _row(example: Example, scores: np.ndarray, **others: float) -> Row:
    figures = dict(zip(_MIR_EVAL, scores.tolist(), strict=True))
    grid = np.nan if np.isnan(scores[3]) else float(min(scores[0], scores[3]) > RIGHT)
    names = {"name": example.path.stem, "source": example.notes["source"]}
    return {**names, **dict.fromkeys(FIGURES, np.nan), **figures, "grid": grid, **others}


def judge_result(example: Example, result: Result) -> Row:
    tempo, meter, bpm = result.tempo or 0.0, true_meter(example.positions), example.notes.get("bpm")
    scores = scoring.score(example, result.beats, result.positions)
    right_meter = np.nan if meter is None else float(result.meter == meter)
    return _row(
        example,
        scores,
        tempo=float(scoring.is_same_tempo(tempo, scoring.true_tempo(example))),
        meter=right_meter,
        meter_on_beats=right_meter if scores[0] > RIGHT else np.nan,
        seconds=result.duration,
        exact=float(is_exact(tempo, bpm)) if bpm else np.nan,
        confidence=result.confidence,
        bar_confidence=result.bar_confidence,
    )


def _rows(saved: Saved, examples: list[Example]) -> list[Row]:
    if not saved.is_live:
        model = saved.model()
        return [judge_result(e, analyse(e.features, model, Options())) for e in examples]
    settings = PulseSettings(**read_settings(saved.stem, str(saved.folder)))
    heard = causal_tuning.hear(examples, read_program(saved.weights))
    scored = ((case.example, causal_tuning.scores(case, settings)) for case in heard)
    return [_row(example, scores) for example, scores in scored if scores is not None]


def score(work: Path, saved: Saved, names: Iterable[str]) -> Table:
    """A row for each example. They are kept until the model, the data or the code changes."""

    def rows(name: str) -> list[Row]:
        examples = dataset.load(work, name, saved.stem)
        inputs = digest(code(__name__), *saved.files(), dataset.digest_of(examples))
        return kept(work, f"scores-{name}", inputs, lambda: _rows(saved, examples))

    return {name: rows(name) for name in names}


def means(rows: list[Row]) -> dict[str, float]:
    """Of each figure that applies to some of the files."""
    values = {name: np.array([row[name] for row in rows]) for name in FIGURES}
    return {name: float(np.nanmean(v)) for name, v in values.items() if not np.isnan(v).all()}


def markdown(cells: Mapping[str, tuple[int, Mapping[str, str]]]) -> str:
    """A table from each set's number of files and its figures' cells."""
    lines = [["set", "files", *FIGURES.values()], ["---"] * (len(FIGURES) + 2)]
    for name, (count, own) in cells.items():
        lines.append([name, str(count), *(own.get(figure, "") for figure in FIGURES)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def summary(table: Table) -> str:
    return markdown(
        {
            name: (len(rows), {figure: f"{mean:.3f}" for figure, mean in means(rows).items()})
            for name, rows in table.items()
        }
    )
