"""Make the examples, train the networks, calibrate them, and install the weights."""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

from beatscale.detectors import DETECTORS
from beatscale.network.store import WEIGHTS

from . import calibrate, dataset, handover, runs
from .causal_install import install_live
from .data.examples import list_jobs, make_examples
from .fit import weights_path
from .store import write_settings
from .validate import record, record_handovers


def _write(work: Path, name: str, settings: dict[str, object]) -> None:
    shutil.copy(weights_path(work / "runs", name), WEIGHTS)
    write_settings(name, settings)


def install(work: Path, detector: str) -> handover.Outcomes:
    network = runs.load_network(work, detector)
    music = calibrate.cases_of(dataset.load(work, "validation", detector), network)
    beatless = calibrate.cases_of(dataset.load(work, "validation_beatless", detector), network)
    fit = calibrate.tune(music)
    fit = calibrate.fit_confidence(music + beatless, fit)
    _write(work, detector, fit._asdict())
    record(detector, calibrate.mean_scores(music, fit), len(music))
    return handover.outcomes(music, fit)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds train/, open/, validation/ and POP909")
    parser.add_argument("work", type=Path, help="for examples and checkpoints; reused if there")
    arguments = parser.parse_args()
    make_examples(list_jobs(arguments.corpus, arguments.work))
    for run in runs.RUNS:
        runs.train(arguments.work, run)
    record_handovers({detector: install(arguments.work, detector) for detector in DETECTORS})
    for run in runs.RUNS:
        if run.live:
            install_live(arguments.work, run.detector)


if __name__ == "__main__":
    main()
