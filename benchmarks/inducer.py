"""Switch off each rule of the inducer in turn, and score the change on the validation sets.

The networks run once, so a rule costs about a second. A file's figures are means over the
detectors, and the intervals are those of paired differences.
"""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from beatscale.core.options import Options
from beatscale.detectors import DETECTORS
from beatscale.detectors.model import installed
from beatscale.tracking import filling, graph, grid, inducer, steady_grid, tempo
from beatscale.tracking.reading import find_beats
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import Strength, measure_strength
from training import dataset, scoring
from training.compare import difference
from training.evaluate import Row, is_exact
from training.example import Example

from .common import table

Heard = tuple[Example, Strength, Settings]

SETS = {
    "clips": ("validation", "blues_jazz"),
    "productions": ("productions",),
    "songs": ("validation_songs",),
}
COLUMNS = (
    ("clips", "beats"), ("productions", "beats"), ("songs", "beats"),
    ("productions", "one segment"), ("songs", "one segment"), ("productions", "exact tempo"),
)  # fmt: skip

# Each rule's namespace, its name there, and the value that switches it off.
RULES: dict[str, tuple[dict[str, Any], str, object]] = {
    "graph: shortest edge": (vars(graph), "_SHORTEST_EDGE", 0.0),
    "graph: drift": (vars(graph), "_DRIFT", 0.0),
    "graph: change power": (vars(graph), "_CHANGE_POWER", 1.0),
    "tempo: one level": (vars(tempo), "_LEVELS", (0.0,)),
    "tempo: crossing rate": (vars(tempo), "_CROSSING", 0.0),
    "filling: sharpness": (vars(filling), "_SHARP", 0.0),
    "grid: benefit of doubt": (grid._RULES, "benefit_of_doubt", 1e-9),
    "grid: stray limit": (grid._RULES, "stray_limit", math.inf),
    "grid: off line": (grid._RULES, "off_line", math.inf),
    "steady_grid: all": (vars(steady_grid), "_ANCHOR_BEATS", math.inf),
    "steady_grid: lag": (steady_grid._RULES, "lag", 0.0),
    "steady_grid: off-beats": (steady_grid._RULES, "off_beat", 1.0),
    "steady_grid: adrift": (steady_grid._RULES, "adrift", 1.0),
    "steady_grid: limit to a break": (steady_grid._RULES, "enclosed", math.inf),
    "steady_grid: ends": (steady_grid._RULES, "vague", 0.0),
    "steady_grid: limit to ends": (steady_grid._RULES, "outer_share", math.inf),
    "steady_grid: sway": (vars(steady_grid), "_keep_sway", lambda *_: None),
    "steady_grid: round tempi": (vars(steady_grid), "_LARGEST_MISS", 0.0),
}


def _hear(work: Path, names: tuple[str, ...]) -> list[Heard]:
    return [
        (example, measure_strength(example.features, model.network), model.settings)
        for model in map(installed, DETECTORS)
        for name in names
        for example in dataset.load(work, name, model.detector)
    ]


def _row(index: int, example: Example, strength: Strength, fit: Settings) -> Row:
    times, found = find_beats(strength, example.features.duration, Options(), fit)
    bpm = example.notes.get("bpm") or math.nan
    return {
        "name": index,
        "source": example.notes["source"],
        "beats": scoring.quick_scores(example, times).mean(),
        "one segment": float(found is not None and len(found.starts) == 1),
        "exact tempo": float(found is not None and is_exact(found.tempo, bpm)),
    }


def _score(heard: dict[str, list[Heard]]) -> dict[str, list[Row]]:
    inducer._tempo_range.cache_clear()  # its tables hold some of the rules
    return {name: [_row(i, *one) for i, one in enumerate(own)] for name, own in heard.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="where `python -m training prepare` put examples")
    work = parser.parse_args().work
    heard = {name: _hear(work, parts) for name, parts in SETS.items()}
    whole = _score(heard)
    means = (np.mean([row[figure] for row in whole[name]]) for name, figure in COLUMNS)
    rows = [["With every rule", *(f"{mean:.3f}" for mean in means)]]
    for rule, (namespace, key, off) in RULES.items():
        with mock.patch.dict(namespace, {key: off}):
            without = _score(heard)
        rows.append([rule, *(str(difference(without[n], whole[n], f)) for n, f in COLUMNS)])
    table(
        "What each rule earns", ["Rule", *(f"{figure}, {name}" for name, figure in COLUMNS)], rows
    )


if __name__ == "__main__":
    main()
