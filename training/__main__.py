"""Make the examples, train the networks, calibrate them, and install the weights."""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

from beatscale.detectors import DETECTORS
from beatscale.network import store

from . import runs
from .causal_install import install_live
from .data.examples import list_jobs, make_examples
from .fit import weights_path
from .validate import validate


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds train/, open/, validation/ and POP909")
    parser.add_argument("work", type=Path, help="for examples and checkpoints; reused if there")
    arguments = parser.parse_args()
    make_examples(list_jobs(arguments.corpus, arguments.work))
    for run in runs.RUNS:
        runs.train(arguments.work, run)
    for detector in DETECTORS:
        trained = weights_path(arguments.work / "runs", runs.last_run(detector, live=False).name)
        shutil.copy(trained, store.weights_path(detector))
    validate(arguments.work, to_fit=DETECTORS)
    for detector in DETECTORS:
        install_live(arguments.work, detector)


if __name__ == "__main__":
    main()
