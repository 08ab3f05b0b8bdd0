"""Install trained live networks: store their weights, tune their filters, record their scores."""

from __future__ import annotations

import argparse
from pathlib import Path

from beatscale.network import causal, store
from beatscale.network.runtime import make_program

from . import causal_tuning, dataset
from .causal_room import in_rooms
from .fit import weights_path
from .store import in_bytes, write_settings, write_weights
from .validate import record


def install_live(work: Path, detector: str) -> None:
    name, graph = causal.stored_name(detector), causal.CAUSAL_GRAPHS[detector]
    trained, installed = weights_path(work / "runs", name), store.weights_path(name)
    examples = dataset.load(work, "validation", detector)
    rooms = in_rooms(work, "validation", examples) if detector == "pbd" else []
    weights = store.read_weights(trained, graph.weight_shapes())
    write_weights(installed, in_bytes(weights), store.read_provenance(trained))

    program = make_program(graph, installed)
    clean, heard = (causal_tuning.hear(e, program, detector) for e in (examples, rooms))
    fit = causal_tuning.tune(clean + heard)
    write_settings(name, fit._asdict())
    record(name, causal_tuning.mean_scores(clean, fit), len(clean))
    if heard:
        print(f"{name} in rooms: F {causal_tuning.mean_scores(heard, fit)[0]:.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.causal_install", description=__doc__)
    parser.add_argument("work", type=Path, help="holds runs/ and examples/validation")
    parser.add_argument("detectors", nargs="+", choices=list(causal.CAUSAL_GRAPHS))
    arguments = parser.parse_args()
    for detector in arguments.detectors:
        install_live(arguments.work, detector)


if __name__ == "__main__":
    main()
