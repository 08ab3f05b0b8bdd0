"""Switch off each rule of the level and the bars in turn, and score the change on validation sets.

A file's figures are means over cbd and tbd, and the intervals are those of paired differences.
"""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from beatscale.detectors.model import Model, installed
from beatscale.tracking import bars, level, reading
from training import scoring
from training.calibrate import Case, load_groups, read
from training.compare import difference
from training.evaluate import Row, true_meter

from .common import table

COLUMNS = (
    ("clips", "CMLt"), ("clips", "downbeat F"), ("clips", "right meter"),
    ("songs", "downbeat F"), ("meters", "downbeat F"), ("meters", "right meter"),
)  # fmt: skip
_NEVER = 1e6  # a cost
_METER_COSTS = ("duple_cost", "compound_cost", "triple_cost", "odd_cost", "sextuple_cost")
_ODD_COSTS = ("short_bar_cost", "half_bar_cost", "meter_change_cost")

# The settings that switch a rule off. `level` is multiplied with the fitted coefficients.
SETTINGS: dict[str, dict[str, Any]] = {
    "level: the bar network": {"level": (1, 0)},
    "level: the tempo output": {"level": (0, 1)},
    "bars: the bar network's downbeats": {"bar_share": 0.0},
    "bars: the beat network's downbeats": {"bar_share": 1.0},
    "bars: the meter output": {"meter_weight": 0.0},
    "bars: the meters' costs": dict.fromkeys(_METER_COSTS, 0.0),
    "bars: odd bars and changes": dict.fromkeys(_ODD_COSTS, _NEVER),
    "bars: doubt": {"odd_bar_doubt": 0.0},
}
# A rule's module, its name there, and the value that switches it off.
CONSTANTS: dict[str, tuple[object, str, object]] = {
    "level: 3/2 and 2/3": (level, "_OTHER_RATIOS", (1 / 3, 1 / 2, 2.0, 3.0)),
    "level: 3 and 1/3": (level, "_OTHER_RATIOS", (1 / 2, 2 / 3, 3 / 2, 2.0)),
    "reading: one tempo": (reading, "_ONE_TEMPO_SHARE", 0.0),
    "reading: odd meters stay": (reading, "_has_odd_meter", lambda *_: False),
    "reading: compound time": (reading, "_FASTEST_COMPOUND", 0.0),
    "bars: limit to evidence": (bars, "_SURE", _NEVER),
    "bars: cost at the outset": (bars, "_ENTRY_BEATS", 0),
}


def _row(case: Case, model: Model) -> Row:
    example, found = case.example, read(case, model)
    row = {"name": (model.detector, example.path), "source": example.notes["source"]}
    times, path = (found.beats.times, found.bars) if found else (np.zeros(0), None)
    positions = np.zeros(len(times), int) if path is None else path.positions
    meter = true_meter(example.positions)
    return row | {
        "CMLt": scoring.quick_scores(example, times)[1],
        "downbeat F": scoring.quick_downbeat_f(example, times, positions),
        "right meter": float(path is not None and path.meter == meter) if meter else np.nan,
    }


def _score(
    heard: Sequence[tuple[Model, Mapping[str, Sequence[Case]]]], changes: Mapping[str, Any]
) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {name: [] for name, _ in COLUMNS}
    for model, groups in heard:
        fit = model.settings
        coefficients = tuple(np.multiply(fit.level, changes.get("level", 1)).tolist())
        changed = model._replace(settings=fit._replace(**{**changes, "level": coefficients}))
        for name, own in rows.items():
            own += [_row(case, changed) for case in groups[name]]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="where `python -m training prepare` put examples")
    work = parser.parse_args().work
    heard = [(model, load_groups(work, model)) for model in map(installed, ("cbd", "tbd"))]
    whole = _score(heard, {})
    means = (np.nanmean([row[figure] for row in whole[name]]) for name, figure in COLUMNS)
    rows = [["With every rule", *(f"{mean:.3f}" for mean in means)]]
    for rule in sorted(SETTINGS | CONSTANTS, key=lambda name: name.startswith("bars")):
        with mock.patch.object(*CONSTANTS[rule]) if rule in CONSTANTS else contextlib.nullcontext():
            without = _score(heard, SETTINGS.get(rule, {}))
        rows.append([rule, *(str(difference(without[n], whole[n], f)) for n, f in COLUMNS)])
    header = ["Rule", *(f"{figure}, {name}" for name, figure in COLUMNS)]
    table("What each rule earns", header, rows)


if __name__ == "__main__":
    main()
