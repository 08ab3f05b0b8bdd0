"""Davies and Plumbley's experiment: downbeats from tracked beats, and from annotated ones."""

from __future__ import annotations

from pathlib import Path

import numpy as np

import beatscale
from beatscale.detectors import DETECTORS
from beatscale.formats.annotations import read_annotation

from .. import common


def _accuracies(clip: Path, detector: str) -> list[float]:
    mp3, annotation = common.encoded(clip), clip.with_suffix(".beats")
    times, positions = read_annotation(annotation)
    # With the annotated beats, the paper gives its method the annotated meter too.
    given = beatscale.find_bars(
        mp3, times, detector=detector, meter=3 if positions.max() == 3 else 4
    )
    results = beatscale.detect(mp3, detector=detector), given
    return [beatscale.evaluate(annotation, result)["downbeat_accuracy"] for result in results]


def downbeats(corpus: Path) -> None:
    rows = [["paper, 181 files", "52.6%", "72.4%"]]
    for name in ("davies-2006", "tbd-2008", "pbd-2008", *DETECTORS):
        means = np.nanmean([_accuracies(clip, name) for clip in common.test_clips(corpus)], axis=0)
        rows.append([f"`{name}`", *(f"{mean:.1%}" for mean in means)])
    common.table("Downbeat accuracy", ["", "tracked beats", "annotated beats"], rows)


def training_downbeats(corpus: Path) -> None:
    """On the clips that set what the paper leaves open."""
    right, start_on_one = [], []
    for clip in sorted((corpus / "train").glob("*.opus")):
        times, positions = read_annotation(clip.with_suffix(".beats"))
        if positions.any():
            meter = 3 if positions.max() == 3 else 4
            found = beatscale.find_bars(clip, times, method="davies-2006", meter=meter)
            right.append(np.array_equal(found.positions == 1, positions == 1))
            start_on_one.append(positions[0] == 1)
    row = ["`davies-2006`", len(right), f"{np.mean(start_on_one):.1%}", f"{np.mean(right):.1%}"]
    header = ["", "clips with bars", "start on a downbeat", "all downbeats right"]
    common.table("Training clips, annotated beats and meter", header, [row])
