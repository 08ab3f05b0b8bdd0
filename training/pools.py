"""The examples that a run trains on, with their beats aligned and a teacher's labels added."""

from __future__ import annotations

from pathlib import Path

from beatscale.core.options import Options
from beatscale.features.kinds import SPECTRUM
from beatscale.network import store
from beatscale.network.graph import Graph
from beatscale.network.model import Network
from beatscale.tracking.reading import find_beats
from beatscale.tracking.settings import Settings
from beatscale.tracking.strength import measure_strength

from . import align, dataset, labels
from .cache import code, digest, kept
from .causal_room import in_rooms
from .data import sources
from .example import Example
from .run import LIVE, Run, Saved, find

# Of the recordings, every example is heard in a room too; of the renderings, one in so many.
_RECORDED, _ROOM_STEP = ("annotated", "soundtrack", "clicks", "beatless"), 2


def _in_rooms(work: Path, name: str, live: bool, examples: list[Example]) -> list[Example]:
    """More examples, for the one network that listens to a microphone."""
    if not (live and examples[0].features.kind == SPECTRUM):
        return []
    return in_rooms(work, name, examples if name in _RECORDED else examples[::_ROOM_STEP])


def _soundtracks(work: Path, teacher: Saved, stem: str, graph: Graph) -> list[Example]:
    made_by = code(labels.__name__), dataset.feature_code("pbd")
    inputs = digest(*teacher.files(), made_by, *sources.soundtracks(work))
    found = kept(
        work,
        "tracks",
        inputs,
        lambda: labels.label_soundtracks(dataset.soundtracks(work), teacher.model()),
    )
    if graph.kind != SPECTRUM.name:
        return labels.labelled_excerpts(dataset.load(work, "soundtrack", stem), found)
    # Decoded audio needs no encoding, and so can have every minute.
    parts = labels.labelled_excerpts(dataset.soundtrack_parts(work), found)
    if graph.causal:
        excerpts = labels.labelled_excerpts(dataset.load(work, "soundtrack", stem), found)
        parts += _in_rooms(work, "soundtrack", True, excerpts)
    return parts


def _labelled(work: Path, name: str, run: Run, graph: Graph) -> list[Example]:
    stem, live = run.detector + LIVE * graph.causal, graph.causal
    teacher = find(work, run.teacher) if run.teacher else None
    if name == "soundtrack":
        if teacher is None:
            raise SystemExit("the set soundtrack has no labels of its own, and needs a teacher")
        return _soundtracks(work, teacher, stem, graph)
    examples = dataset.load(work, name, stem)
    if name in ("clicks", "beatless"):
        return examples + _in_rooms(work, name, live, examples)
    heard = dataset.load(work, name, "pbd")
    shifts = align.beat_shifts(heard, by_source=name == "annotated")
    for example in examples:
        example.beats += shifts[example.path.stem]
        # Whether such music is written in two or in four cannot be heard.
        in_two = example.positions.max() == 2 and example.notes.get("subdivision") != 3
        if in_two and (run.for_bars or graph.on_beats):
            example.positions[:] = 0
    if name == "annotated" and teacher:
        bars = labels.label_bars(heard, teacher.model())
        for example in examples:
            example.positions = bars.get(example.notes["source"], example.positions)
    return examples + _in_rooms(work, name, live, examples)


def pool(work: Path, name: str, run: Run, graph: Graph, base: Saved) -> list[Example]:
    """Of one data set. For a bar network they also get the beats that the base's inducer finds."""
    examples = _labelled(work, name, run, graph)
    if graph.on_beats:
        network = Network(store.weights_path(base.stem, str(base.folder)))
        fit = Settings(**store.read_settings(base.stem, str(base.folder)))
        for example in examples:
            strength = measure_strength(example.features, network)
            example.found = find_beats(strength, example.features.duration, Options(), fit).times
    return examples
