"""Score estimated beats against a reference: two annotation files, or two folders of them."""

from __future__ import annotations

import argparse
import json
import math
import statistics
import unicodedata
from pathlib import Path

from ..core.options import number
from ..errors import BeatscaleError, FormatError, describe, printable
from ..formats.evaluation import as_annotation, score
from .common import complain

EXAMPLES = """\
examples:
  beatscale eval song.beats estimate.csv
  beatscale *.mp3 --format beats -o found/ && beatscale eval annotations/ found/

Files in folders are paired by name, less the suffix.
An estimate that is missing or has no beats scores 0, with a warning.

exit status: 0 all were scored, 1 some were not, 2 wrong usage"""

_SUFFIXES = (".beats", ".beat", ".txt", ".csv", ".tsv", ".lab", ".jams", ".json")
_AUDIO_SUFFIXES = (".mp3", ".wav", ".flac", ".ogg")  # as in "song.mp3.txt"
_COLUMNS = {"F": "f_measure", "CMLt": "cmlt", "AMLt": "amlt", "downbeat F": "downbeat_f_measure"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("reference", type=Path, metavar="REFERENCE")
    add("estimate", type=Path, metavar="ESTIMATE")
    add(
        "--skip",
        type=float,
        default=5.0,
        metavar="SECONDS",
        help="unscored at the start; default: %(default)g",
    )
    add("--json", action="store_true", help="print all the scores as one JSON object")


def _annotations(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        hidden = any(part.startswith(".") for part in name.parts)
        if path.suffix.lower() in _SUFFIXES and path.is_file() and not hidden:
            while name.suffix.lower() in _SUFFIXES + _AUDIO_SUFFIXES:
                name = name.with_suffix("")
            key = unicodedata.normalize("NFC", name.as_posix())  # macOS stores accents apart
            if found.setdefault(key, path) != path:
                raise FormatError(
                    printable(f"{found[key]} and {path}: two annotations of one name")
                )
    if not found:
        raise FormatError(f"{printable(str(folder))}: holds no annotations ({' '.join(_SUFFIXES)})")
    return found


def _pairs(reference: Path, estimate: Path) -> dict[str, tuple[Path, Path | None]]:
    if reference.stat() and estimate.stat() and reference.is_dir() != estimate.is_dir():
        raise ValueError("give two files or two folders")
    if not reference.is_dir():
        return {reference.stem: (reference, estimate)}
    references, estimates = _annotations(reference), _annotations(estimate)
    for name in estimates.keys() - references.keys():
        complain(f"{printable(str(estimates[name]))}: warning: has no reference")
    return {name: (path, estimates.get(name)) for name, path in references.items()}


def _score(reference: Path, estimate: Path | None, skip: float) -> dict[str, float] | None:
    name = printable(str(reference))
    if estimate is None:
        complain(f"{name}: has no estimate, and scores 0")
    try:
        wanted = as_annotation("reference", reference)
        found = as_annotation("estimate", estimate or [])
        scores = score(wanted, found, skip)
        if estimate and not len(found.since(skip).times):
            where = f" after the {skip:g} s that are skipped" if len(found.times) else ""
            complain(f"{printable(str(estimate))}: warning: has no beats{where}, and scores 0")
        return scores
    except ValueError as error:
        complain(f"{name}: {error}")
    except (BeatscaleError, OSError) as error:
        complain(describe(error))
    return None


def _print(scores: dict[str, dict[str, float]], as_json: bool) -> None:
    mean = {}
    for measure in next(iter(scores.values())):
        known = [row[measure] for row in scores.values() if not math.isnan(row[measure])]
        mean[measure] = statistics.fmean(known or [math.nan])

    def plain(row: dict[str, float]) -> dict[str, float | None]:
        return {measure: None if math.isnan(value) else value for measure, value in row.items()}

    def cell(value: float) -> str:
        return f"{'-' if math.isnan(value) else f'{value:.3f}':>10}"

    if as_json:
        files = {name: plain(row) for name, row in scores.items()}
        print(json.dumps({"format_version": 1, "files": files, "mean": plain(mean)}))
    elif len(scores) == 1:
        print("\n".join(f"{measure:<24}{cell(value)}" for measure, value in mean.items()))
    else:
        print(*(f"{title:>10}" for title in _COLUMNS))
        for name, row in [*scores.items(), (f"mean of {len(scores)}", mean)]:
            print(*(cell(row[measure]) for measure in _COLUMNS.values()), "", printable(name))


def run(arguments: argparse.Namespace) -> bool:
    skip, pairs = number("--skip", arguments.skip), _pairs(arguments.reference, arguments.estimate)
    scores = {name: row for name, pair in pairs.items() if (row := _score(*pair, skip))}
    if scores:
        _print(scores, arguments.json)
    return len(scores) == len(pairs) and all(estimate for _, estimate in pairs.values())
