"""The examples that a run trains on, with their beats aligned and a teacher's labels added."""

from __future__ import annotations

from pathlib import Path

from beatscale.core.options import METERS
from beatscale.features.kinds import SPECTRUM
from beatscale.network.model import Network

from . import align, dataset, labels
from .cache import code, digest, kept
from .causal_room import in_rooms
from .example import Example
from .run import Run, find

# Of the recordings, every example is heard in a room too; of the renderings, one in so many.
_RECORDED, _ROOM_STEP = ("annotated", "soundtrack", "clicks", "beatless"), 2
# A teacher that is unsure of beat 3 would label 4/4 as 2/4, and pass its doubt on.
_SURE_METERS = (3, 4)


def _in_rooms(work: Path, name: str, live: bool, examples: list[Example]) -> list[Example]:
    """More examples, for the one network that listens to a microphone."""
    if not (live and examples[0].features.kind == SPECTRUM):
        return []
    return in_rooms(work, name, examples if name in _RECORDED else examples[::_ROOM_STEP])


def pool(work: Path, name: str, run: Run, live: bool) -> list[Example]:
    """Of one data set."""
    examples = dataset.load(work, name, run.detector)
    teacher = find(work, run.teacher).weights if run.teacher else None
    meters = _SURE_METERS if run.for_bars else METERS
    if name == "soundtrack":
        if teacher is None:
            raise SystemExit("the set soundtrack has no labels of its own, and needs a teacher")
        tracks = dataset.soundtracks(work)
        made_by = code(labels.__name__), dataset.feature_code("pbd")
        inputs = digest(teacher, meters, made_by, *(track[0] for track in tracks))
        found = kept(
            work,
            "tracks",
            inputs,
            lambda: labels.label_soundtracks(tracks, Network(teacher), meters),
        )
        rooms = _in_rooms(work, name, live, labels.labelled_excerpts(examples, found))
        # Decoded audio needs no encoding, and so can have every minute.
        if examples[0].features.kind == SPECTRUM:
            examples = dataset.soundtrack_parts(work)
        return labels.labelled_excerpts(examples, found) + rooms
    if name in ("clicks", "beatless"):
        return examples + _in_rooms(work, name, live, examples)
    heard = dataset.load(work, name, "pbd")
    shifts = align.beat_shifts(heard, by_source=name == "annotated")
    for example in examples:
        example.beats += shifts[example.path.stem]
        # Whether such music is written in two or in four cannot be heard.
        if run.for_bars and example.positions.max() == 2 and example.notes["subdivision"] != 3:
            example.positions[:] = 0
    if name == "annotated" and teacher:
        bars = labels.label_bars(heard, Network(teacher), meters)
        for example in examples:
            example.positions = bars.get(example.notes["source"], example.positions)
    return examples + _in_rooms(work, name, live, examples)
