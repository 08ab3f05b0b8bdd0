"""Make the examples, train the networks, calibrate them, and install the weights."""

from __future__ import annotations

import argparse
import json
import shutil
from pathlib import Path

import numpy as np

from beatscale.detectors import DETECTORS
from beatscale.network.model import WEIGHTS

from . import calibrate, causal_tuning, dataset, runs
from .data.examples import make_examples
from .fit import Run
from .scoring import MEASURES


def _report(name: str, scores: np.ndarray) -> None:
    print(name, "on validation:", dict(zip(MEASURES, scores.round(3).tolist(), strict=True)))


def _write(work: Path, name: str, settings: dict[str, object]) -> None:
    shutil.copy(work / "runs" / f"{name}.npy", WEIGHTS)
    Path(WEIGHTS, f"{name}.json").write_text(json.dumps(settings, indent=2) + "\n")


def install(work: Path, detector: str) -> None:
    network = runs.load_network(work, detector)
    music = calibrate.cases_of(dataset.load(work, "validation", detector), network)
    beatless = calibrate.cases_of(dataset.load(work, "validation_beatless", detector), network)
    fit = calibrate.tune(music)
    _report(detector, calibrate.mean_scores(music, fit))
    fit = calibrate.fit_confidence(music + beatless, fit)
    _write(work, detector, fit._asdict())


def install_live(work: Path, run: Run) -> None:
    values = np.load(work / "runs" / f"{run.name}.npy").astype(np.float32)
    cases = causal_tuning.hear(dataset.load(work, "validation", run.detector), run.detector, values)
    fit = causal_tuning.tune(cases)
    _report(run.name, causal_tuning.mean_scores(cases, fit))
    _write(work, run.name, fit._asdict())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds train/ and pop909-midi.tar.xz")
    parser.add_argument("work", type=Path, help="for examples and checkpoints; reused if there")
    arguments = parser.parse_args()
    make_examples(arguments.corpus, arguments.work)
    for run in runs.RUNS:
        runs.train(arguments.work, run)
    for detector in DETECTORS:
        install(arguments.work, detector)
    for run in runs.RUNS:
        if run.live:
            install_live(arguments.work, run)


if __name__ == "__main__":
    main()
