"""Put a run's model into the package, with its validation scores. Nothing else writes there."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from beatscale.detectors import DETECTORS
from beatscale.network.store import UNSURE_BELOW, VALIDATION, Scores
from beatscale.probe.choice import sureness

from . import evaluate, handover
from .run import Saved, installed
from .store import read_json, update_json

RANKING_SETS = ("validation", "blues_jazz")  # the real clips, by which `auto` ranks the detectors


def _record(saved: Saved, scores: dict[str, float]) -> None:
    update_json(saved.settings, {VALIDATION: {**read_json(saved.settings)[VALIDATION], **scores}})


def _outcome(name: str, row: evaluate.Row) -> tuple[float, float, float]:
    score, seconds = float(np.nanmean([row["beat_f"], row["downbeat_f"]])), row["seconds"]
    return score, sureness(row["bar_confidence"], seconds), seconds * (name not in RANKING_SETS)


def _fit_handovers(work: Path) -> None:
    """On the recordings, for the mean of beat F and downbeat F."""
    found = {}
    for detector in DETECTORS:
        table = evaluate.score(work, installed(detector), evaluate.RECORDED)
        outcomes = [_outcome(name, row) for name, rows in table.items() for row in rows]
        found[detector] = handover.Outcomes(*np.array(outcomes).T)
    for detector, (threshold, score, share) in handover.fit_handovers(found).items():
        _record(installed(detector), {UNSURE_BELOW: threshold})
        print(f"{detector} hands {share:.0%} over under {threshold}: score {score:.4f}")


def install(work: Path, models: Sequence[Saved]) -> None:
    """Every model is scored before the first file is copied, so one that cannot run changes
    nothing. Installing the package's own model renews its scores."""
    tables = [evaluate.score(work, saved, evaluate.music_sets()) for saved in models]
    for saved, table in zip(models, tables, strict=True):
        target = installed(saved.stem)
        for path in saved.files() if saved.folder != target.folder else ():
            shutil.copy(path, target.folder)
        clips = [row for name in RANKING_SETS for row in table[name]]
        means = {name: round(mean, 4) for name, mean in evaluate.means(clips).items()}
        _record(
            target, {**{name: means[name] for name in Scores._fields[:-1]}, "clips": len(clips)}
        )
        print(f"{saved.name} is installed as {saved.stem}:", evaluate.summary(table), sep="\n")
    if not all(saved.is_live for saved in models):
        _fit_handovers(work)
