"""The training runs, and the data that each one sees."""

from __future__ import annotations

from pathlib import Path

from beatscale.core.options import METERS
from beatscale.network.model import Network
from beatscale.network.store import read_provenance

from . import align, dataset, labels
from .cache import code, digest, kept
from .causal_room import in_rooms
from .dataset import Example
from .fit import Run, fit, weights_path

# Each kind's share of the batches. Recordings get far more than their minutes, since they alone
# sound like users' music; the renderings bring the true levels and the rare meters.
_LABELLED = {
    "annotated": 34.0, "machine": 17, "drummer": 12, "groove": 12, "pop909": 4, "lieder": 6,
    "jazz": 5, "folk": 1, "arranged": 5, "clicks": 2, "beatless": 2,
}  # fmt: skip
_ALL = {**_LABELLED, "annotated": 38, "soundtrack": 32}
_LIVE = {**_ALL, "beatless": 5}  # a live tracker must know when to keep quiet
_TRAINING_CODE = [f"training/{name}.py" for name in ("batches", "causal", "fit", "network")]
_LABELLING_CODE = ("training/labels.py", "beatscale/tracking/*", "csrc/tracking/*")
# Of the recordings, every example is heard in a room too; of the renderings, one in so many.
_RECORDED, _ROOM_STEP = ("annotated", "soundtrack", "clicks", "beatless"), 2
# A teacher that is unsure of beat 3 would label 4/4 as 2/4, and pass its doubt on.
_SURE_METERS = (3, 4)

# In an order in which each run's parent and teacher come before it.
RUNS = [
    Run("teacher", "pbd", 5000, 0.02, 0.1, _LABELLED),
    Run("pbd", "pbd", 9000, 0.012, 0.1, _ALL, parent="teacher", teacher="teacher"),
    Run("cbd", "cbd", 18_000, 0.008, 0.02, _ALL, teacher="teacher"),
    Run("tbd", "tbd", 8000, 0.01, 0.1, _ALL, parent="pbd", teacher="pbd"),
    Run("pbd-bars", "pbd", 4000, 0.006, 0.1, _ALL, "pbd", "pbd", for_bars=True),
    Run("cbd-bars", "cbd", 5000, 0.004, 0.02, _ALL, "cbd", "pbd", for_bars=True),
    Run("tbd-bars", "tbd", 4000, 0.006, 0.1, _ALL, "tbd", "pbd", for_bars=True),
    Run("tbd-live", "tbd", 12_000, 0.01, 0.1, _LIVE, teacher="teacher", live=True),
    Run("pbd-live", "pbd", 5000, 0.007, 0.1, _LIVE, "tbd-live", "teacher", live=True),
    Run("cbd-live", "cbd", 12_000, 0.008, 0.02, _LIVE, teacher="teacher", live=True),
    # Without it, this network never learns positions: it gives all of them the same chance.
    Run("cbd-live-bars", "cbd", 5000, 0.008, 0.02, _LIVE, "cbd-live", "pbd", True, for_bars=True),
]


def last_run(detector: str, live: bool) -> Run:
    """The one whose weights are installed."""
    return [run for run in RUNS if (run.detector, run.live) == (detector, live)][-1]


def load_network(work: Path, name: str) -> Network:
    graph = next(run.graph for run in RUNS if run.name == name)
    return Network(graph, weights_path(work / "runs", name))


def _in_rooms(work: Path, kind: str, run: Run, examples: list[Example]) -> list[Example]:
    """More examples, for the one network that listens to a microphone."""
    if not (run.live and run.detector == "pbd"):
        return []
    return in_rooms(work, kind, examples if kind in _RECORDED else examples[::_ROOM_STEP])


def _pool(work: Path, kind: str, run: Run) -> list[Example]:
    examples = dataset.load(work, kind, run.detector)
    teacher = run.teacher and weights_path(work / "runs", run.teacher)
    meters = _SURE_METERS if run.for_bars else METERS
    if kind == "soundtrack" and run.teacher:
        tracks = dataset.soundtracks(work)
        inputs = digest(
            teacher, meters, code(*_LABELLING_CODE, *dataset.FEATURE_CODE), *(t[0] for t in tracks)
        )
        network = load_network(work, run.teacher)
        found = kept(
            work, "tracks", inputs, lambda: labels.label_soundtracks(tracks, network, meters)
        )
        rooms = _in_rooms(work, kind, run, labels.labelled_excerpts(examples, found))
        if run.detector == "pbd":  # which needs no encoding, and so can have every minute
            examples = dataset.soundtrack_parts(work)
        return labels.labelled_excerpts(examples, found) + rooms
    if kind in ("clicks", "beatless"):
        return examples + _in_rooms(work, kind, run, examples)
    heard = dataset.load(work, kind, "pbd")
    shifts = align.beat_shifts(heard, by_source=kind == "annotated")
    for example in examples:
        example.beats += shifts[example.path.stem]
        # Whether such music is written in two or in four cannot be heard.
        if run.for_bars and example.positions.max() == 2 and example.notes["subdivision"] != 3:
            example.positions[:] = 0
    if kind == "annotated" and run.teacher:
        bars = labels.label_bars(heard, load_network(work, run.teacher), meters)
        for example in examples:
            example.positions = bars.get(example.notes["source"], example.positions)
    return examples + _in_rooms(work, kind, run, examples)


def train(work: Path, run: Run) -> None:
    """Unless its weights are there, and were made from the same data, parent and code."""
    folder = work / "runs"
    folder.mkdir(exist_ok=True)
    pools = {kind: _pool(work, kind, run) for kind in run.shares}
    parent = run.parent and weights_path(folder, run.parent)
    data = [dataset.digest_of(pool) for pool in pools.values()]
    inputs = digest(run, run.graph, parent, code(*_TRAINING_CODE), *data)
    path = weights_path(folder, run.name)
    if not path.exists() or read_provenance(path).get("inputs") != inputs:
        print(run.name, {kind: len(pool) for kind, pool in pools.items()}, flush=True)
        fit(run, pools, dataset.load(work, "validation", run.detector), folder, inputs)
