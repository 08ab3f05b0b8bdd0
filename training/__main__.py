"""Make the examples, train the three networks, calibrate them, and install the weights."""

from __future__ import annotations

import argparse
import json
import shutil
from pathlib import Path

from beatscale.detectors import DEFAULTS
from beatscale.network.model import WEIGHTS

from . import calibrate, dataset, runs
from .data.examples import make_examples
from .scoring import MEASURES


def install(work: Path, detector: str) -> None:
    network = runs.load_network(work, detector)
    music = calibrate.cases_of(dataset.load(work, "validation", detector), network)
    beatless = calibrate.cases_of(dataset.load(work, "validation_beatless", detector), network)
    fit = calibrate.tune(music)
    scores = calibrate.mean_scores(music, fit).round(3).tolist()
    print(detector, "on validation:", dict(zip(MEASURES, scores, strict=True)))
    fit = calibrate.fit_confidence(music + beatless, fit)
    shutil.copy(work / "runs" / f"{detector}.npy", WEIGHTS)
    Path(WEIGHTS, f"{detector}.json").write_text(json.dumps(fit._asdict(), indent=2) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds train/ and pop909-midi.tar.xz")
    parser.add_argument("work", type=Path, help="for examples and checkpoints; reused if there")
    arguments = parser.parse_args()
    make_examples(arguments.corpus, arguments.work)
    for run in runs.RUNS:
        runs.train(arguments.work, run)
    for detector in DEFAULTS:
        install(arguments.work, detector)


if __name__ == "__main__":
    main()
