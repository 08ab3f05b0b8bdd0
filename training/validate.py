"""Score the installed networks on the validation sets, and store the scores beside them.

Run it after any change that moves the beats. Without --fit, it fits only `auto`'s thresholds.
"""

from __future__ import annotations

import argparse
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from beatscale.detectors import DETECTORS
from beatscale.live.learned import PulseSettings
from beatscale.network import causal, model
from beatscale.network.store import UNSURE_BELOW, Scores, read_settings
from beatscale.tracking import settings
from beatscale.tracking.confidence import chance
from beatscale.tracking.level import load_judge
from beatscale.tracking.settings import Settings

from . import calibrate, causal_tuning, dataset, handover
from .cases import BEATLESS, CLIPS, KINDS, PIANO, SONGS, Outcome, outcome, validation_sets
from .scoring import MEASURES, has_odd_bar
from .store import write_scores

SHARES = ("tempo", "tempo_among_candidates", "false_odd_bars")


def record(name: str, means: np.ndarray, clips: int) -> None:
    print(name, f"on {clips} clips:", dict(zip(MEASURES, means.round(4).tolist(), strict=True)))
    values = [*means.round(4).tolist(), clips]
    write_scores(name, dict(zip(Scores._fields, values, strict=True)))


def figures(found: Sequence[Outcome]) -> dict[str, float]:
    """The mean scores; the shares with the tempo, and with any candidate, within 4%; and the share
    of those with regular bars that are given an odd one."""
    odd = [
        bool(one.reading and one.reading.bars and one.reading.bars.odd_bars)
        for one in found
        if one.example.positions.any() and not has_odd_bar(one.example.positions)
    ]
    shares = (
        np.mean([any(one.right_levels[:1]) for one in found]),
        np.mean([any(one.right_levels) for one in found]),
        np.mean(odd),
    )
    means = np.round([*np.nanmean([one.scores for one in found], axis=0), *shares], 4).tolist()
    return dict(zip((*Scores._fields[:-1], *SHARES), means, strict=True))


def _print_reliability(label: str, found: Sequence[Outcome], fit: Settings) -> None:
    rows = calibrate.confidence_rows(found)
    pairs = {
        name: [(chance(getattr(fit, name), measures), right) for measures, right in rows[name]]
        for name in ("confidence", "bar_confidence")
    }
    pairs["first candidate"] = [
        (chance(fit.tempo_confidence, reading.measures) * reading.levels[0][1], right[0])
        for _, reading, _, right in found
        if reading is not None
    ]
    for name, chances in pairs.items():
        cells = calibrate.reliability(*map(np.array, zip(*chances, strict=True)))
        print(f"| {label} | {name} | {cells} |")


def report(detector: str, fit: Settings, found: Mapping[str, Sequence[Outcome]]) -> None:
    """Print the figures of each set, and store them. Those of the clips rank the detectors."""
    print(f"\n| {detector} | files | {' | '.join((*MEASURES, *SHARES))} |")
    for name in (CLIPS, SONGS, PIANO):
        scores, count = figures(found[name]), len(found[name])
        print(f"| {name} | {count} | {' | '.join(f'{x:.3f}' for x in scores.values())} |")
        counted = {**scores, "clips" if name == CLIPS else "files": count}
        write_scores(detector, counted if name == CLIPS else {name: counted})
    print(f"\nMean chance / share right (files), in the bins between {calibrate.BINS}:")
    _print_reliability("clips, beatless", [*found[CLIPS], *found[BEATLESS]], fit)
    _print_reliability("songs, piano", [*found[SONGS], *found[PIANO]], fit)


def validate(work: Path, to_fit: Collection[str]) -> None:
    """Score every detector, after fitting those that are named, and fit `auto`'s thresholds."""
    outcomes: dict[str, handover.Outcomes] = {}
    names: list[str] = []
    for detector in DETECTORS:
        if detector in to_fit:
            fit, found = calibrate.fit_detector(work, detector)
        else:
            fit, judge = settings.load(detector), load_judge(detector)
            sets = validation_sets(work, detector, model.load(detector))
            found = {name: [outcome(case, fit, judge) for case in sets[name]] for name in sets}
        report(detector, fit, found)
        music = [(name, one) for name in (CLIPS, SONGS, PIANO) for one in found[name]]
        names = [name for name, _ in music]
        outcomes[detector] = handover.outcomes([one for _, one in music], fit)
    best = max((own.beat_f for own in outcomes.values()), key=np.mean)
    for detector, (threshold, beat_f, share) in handover.fit_handovers(outcomes).items():
        write_scores(detector, {UNSURE_BELOW: threshold})
        print(f"{detector} hands {share:.0%} over under {threshold}: F {beat_f:.4f}")
        unsure = outcomes[detector].confidence < threshold
        together = np.where(unsure, best, outcomes[detector].beat_f)
        for name in dict.fromkeys(names):
            inside = np.array(names) == name
            print(f"  {name}: {unsure[inside].mean():.0%}, F {together[inside].mean():.3f}")
    print(f"The best detector: F {best.mean():.4f}")


def _validate_live(work: Path, detector: str) -> None:
    name, examples = causal.stored_name(detector), dataset.load(work, KINDS[CLIPS], detector)
    heard = causal_tuning.hear(examples, causal.load(detector), detector)
    record(name, causal_tuning.mean_scores(heard, PulseSettings(**read_settings(name))), len(heard))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.validate", description=__doc__)
    parser.add_argument("work", type=Path, help="holds the examples")
    parser.add_argument(
        "--fit",
        nargs="+",
        default=[],
        choices=DETECTORS,
        help="first fit these detectors' judges and settings to their installed networks; "
        "the live networks are then left out",
    )
    arguments = parser.parse_args()
    validate(arguments.work, arguments.fit)
    for detector in () if arguments.fit else causal.CAUSAL_GRAPHS:
        _validate_live(arguments.work, detector)


if __name__ == "__main__":
    main()
