"""Score the installed networks on the validation clips, and store the scores beside them.

Run it after any change that moves the beats. It trains nothing, and fits only `auto`'s thresholds.
"""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from beatscale.detectors import DETECTORS
from beatscale.live.learned import PulseSettings
from beatscale.network import causal, model
from beatscale.network.store import UNSURE_BELOW, Scores, read_settings
from beatscale.tracking import settings

from . import calibrate, causal_tuning, dataset, handover
from .scoring import MEASURES
from .store import write_scores


def record(name: str, means: np.ndarray, clips: int) -> None:
    print(name, f"on {clips} clips:", dict(zip(MEASURES, means.round(4).tolist(), strict=True)))
    values = [*means.round(4).tolist(), clips]
    write_scores(name, dict(zip(Scores._fields, values, strict=True)))


def record_handovers(found: Mapping[str, handover.Outcomes]) -> None:
    for name, fitted in handover.fit_handovers(found).items():
        print(
            f"{name}, handing {fitted.share:.0%} of the clips over at a confidence under "
            f"{fitted.unsure_below}: F {fitted.beat_f:.4f}"
        )
        write_scores(name, {UNSURE_BELOW: fitted.unsure_below})


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.validate", description=__doc__)
    parser.add_argument("work", type=Path, help="holds examples/validation")
    work = parser.parse_args().work
    found = {}
    for detector in DETECTORS:
        examples = dataset.load(work, "validation", detector)
        if not examples:
            parser.error(f"{work} has no validation clips; `python -m training` makes them")
        cases = calibrate.cases_of(examples, model.load(detector))
        record(detector, calibrate.mean_scores(cases, settings.load(detector)), len(cases))
        found[detector] = handover.outcomes(cases, settings.load(detector))
        if detector in causal.CAUSAL_GRAPHS:
            name, heard = (
                causal.stored_name(detector),
                causal_tuning.hear(examples, causal.load(detector), detector),
            )
            fit = PulseSettings(**read_settings(name))
            record(name, causal_tuning.mean_scores(heard, fit), len(heard))
    record_handovers(found)


if __name__ == "__main__":
    main()
