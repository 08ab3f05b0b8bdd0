"""The training runs, and the data that each one sees."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from beatscale.network.model import Network

from . import align, dataset, labels
from .dataset import Example
from .fit import Run, fit, weights_path

T = TypeVar("T")

_LABELLED = {
    "annotated": 45.0,
    "groove": 35,
    "pop909": 11,
    "openmsx": 3,
    "clicks": 2,
    "beatless": 2,
}
_ALL = {**_LABELLED, "annotated": 38, "groove": 24, "pop909": 7, "openmsx": 2, "soundtrack": 25}
_LIVE = {**_ALL, "beatless": 4}  # a live tracker must know when to keep quiet

# In an order in which each run's parent and teacher come before it.
RUNS = [
    Run("teacher", "pbd", 5000, 0.02, 0.1, _LABELLED),
    Run("pbd", "pbd", 10_000, 0.012, 0.1, _ALL, parent="teacher", teacher="teacher"),
    Run("cbd", "cbd", 16_000, 0.008, 0.02, _ALL, teacher="teacher"),
    Run("tbd", "tbd", 8000, 0.01, 0.1, _ALL, parent="pbd", teacher="pbd"),
    Run("tbd-live", "tbd", 16_000, 0.01, 0.1, _LIVE, teacher="pbd", live=True),
    Run("cbd-live", "cbd", 14_000, 0.008, 0.02, _LIVE, teacher="pbd", live=True),
]


def load_network(work: Path, name: str) -> Network:
    graph = next(run.graph for run in RUNS if run.name == name)
    return Network(graph, weights_path(work / "runs", name))


def _kept(path: Path, make: Callable[[], T]) -> T:
    if not path.exists():
        path.write_bytes(pickle.dumps(make()))
    value: T = pickle.loads(path.read_bytes())
    return value


def _pool(work: Path, kind: str, run: Run) -> list[Example]:
    examples, folder = dataset.load(work, kind, run.detector), work / "runs"

    def heard() -> list[Example]:
        return dataset.load(work, kind, "pbd")

    if kind == "soundtrack" and run.teacher:
        teacher = load_network(work, run.teacher)
        path = folder / f"{run.teacher}-soundtracks.pickle"
        tracks = _kept(path, lambda: labels.label_soundtracks(work, teacher))
        if run.detector == "pbd":  # which needs no encoding, and so can have every minute
            examples = dataset.soundtrack_parts(work)
        return labels.labelled_excerpts(examples, tracks)
    if kind not in ("clicks", "beatless"):
        path = folder / f"{kind}-shifts.pickle"
        shifts = _kept(path, lambda: align.beat_shifts(heard(), by_source=kind == "annotated"))
        for example in examples:
            example.beats += shifts[example.path.name]
    if kind == "annotated" and run.teacher:
        teacher = load_network(work, run.teacher)
        path = folder / f"{run.teacher}-bars.pickle"
        bars = _kept(path, lambda: labels.label_bars(heard(), teacher))
        for example in examples:
            example.positions = bars.get(example.notes["source"], example.positions)
    return examples


def train(work: Path, run: Run) -> None:
    folder = work / "runs"
    folder.mkdir(exist_ok=True)
    if not weights_path(folder, run.name).exists():
        pools = {kind: _pool(work, kind, run) for kind in run.shares}
        print(run.name, {kind: len(pool) for kind, pool in pools.items()}, flush=True)
        fit(run, pools, dataset.load(work, "validation", run.detector), folder)
