"""Install trained live networks: store their weights, tune their filters, record their scores."""

from __future__ import annotations

import argparse
from pathlib import Path

from beatscale.network import causal, store
from beatscale.network.runtime import Program, make_program

from . import causal_tuning, dataset
from .causal_room import in_rooms
from .causal_tuning import Heard
from .fit import weights_path
from .runs import last_run
from .store import in_bytes, write_settings, write_weights
from .validate import record


def _hear(work: Path, kind: str, program: Program, detector: str) -> list[list[Heard]]:
    """The examples as they are, and for "pbd" in rooms."""
    examples = dataset.load(work, kind, detector)
    rooms = in_rooms(work, kind, examples) if detector == "pbd" else []
    return [causal_tuning.hear(some, program, detector) for some in (examples, rooms)]


def install_live(work: Path, detector: str) -> None:
    name, graph = causal.stored_name(detector), causal.CAUSAL_GRAPHS[detector]
    trained = weights_path(work / "runs", last_run(detector, live=True).name)
    installed = store.weights_path(name)
    weights = store.read_weights(trained, graph.weight_shapes())
    write_weights(installed, in_bytes(weights), store.read_provenance(trained))

    program = make_program(graph, installed)
    music, music_in_rooms = _hear(work, "validation", program, detector)
    beatless, beatless_in_rooms = _hear(work, "validation_beatless", program, detector)
    fit = causal_tuning.tune(music + music_in_rooms, beatless + beatless_in_rooms)
    write_settings(name, fit._asdict())
    record(name, causal_tuning.mean_scores(music, fit), len(music))
    print(f"{name} without a beat: {causal_tuning.false_beats(beatless, fit):.1f} beats a minute")
    if music_in_rooms:
        print(f"{name} in rooms: F {causal_tuning.mean_scores(music_in_rooms, fit)[0]:.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.causal_install", description=__doc__)
    parser.add_argument("work", type=Path, help="holds runs/ and examples/validation")
    parser.add_argument("detectors", nargs="+", choices=list(causal.CAUSAL_GRAPHS))
    arguments = parser.parse_args()
    for detector in arguments.detectors:
        install_live(arguments.work, detector)


if __name__ == "__main__":
    main()
