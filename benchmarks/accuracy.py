"""Score the detectors, and with --peers other trackers too, on the test clips and the songs.

The songs are development data: they guided the design, so their scores are no test of it.
"""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import beatscale
from beatscale.detectors import DETECTORS
from training.confidence import reliability
from training.data.sources import read_beats
from training.evaluate import RIGHT
from training.scoring import MEASURES

from . import common
from .common import Tracked, table
from .peers import PEERS, Tracker


class Run(NamedTuple):
    tracked: list[Tracked]
    scores: np.ndarray  # [clip, measure]
    seconds: float  # of processor time per clip


def _processor_time() -> float:
    """Of this process and the programs that it has run."""
    return time.process_time() + os.times().children_user + os.times().children_system


def _run(tracker: Tracker, clips: list[Path]) -> Run:
    files = [common.encoded(clip) for clip in clips]
    tracker(files[0])
    start = _processor_time()
    tracked = [tracker(path) for path in files]
    elapsed = _processor_time() - start
    scores = [common.score(c.with_suffix(".beats"), t) for c, t in zip(clips, tracked, strict=True)]
    return Run(tracked, np.array(scores), elapsed / len(clips))


def _plot(runs: dict[str, Run], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, run in runs.items():
        point = (1000 * run.seconds, run.scores[:, 0].mean())
        axes.plot(*point, "o", color="#c0392b" if name not in PEERS else "#566573")
        rise = -14 if name == "auto" else 7  # it lies close to tbd
        axes.annotate(name, point, xytext=(0, rise), textcoords="offset points", ha="center")
    axes.set(
        xscale="log",
        xlabel="processor ms per 30 s clip, decoding included",
        ylabel="beat F",
    )
    axes.margins(0.1, 0.15)
    axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def _song_row(song: Path, detector: str) -> list[object]:
    result = beatscale.detect(song, detector=detector)
    reference = read_beats(song.with_suffix(".beats"))[0]
    scores = common.score(song.with_suffix(".beats"), Tracked(result.beats, result.positions))
    windows = np.lib.stride_tricks.sliding_window_view(np.diff(result.beats), 9)
    local = np.median(windows, axis=1)
    tempo = 60 / np.polyfit(np.arange(len(reference)), reference, 1)[0]
    one_level = "yes" if local.max() < 1.2 * local.min() else "no"
    tempi = f"{result.tempo:.2f} / {tempo:.2f}"
    return [song.stem, detector, tempi, len(result.segments), one_level, scores[0], scores[2]]


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--peers", action="store_true", help="needs the benchmark extra and aubio")
    parser.add_argument("--plot", type=Path, help="write accuracy against time to this picture")
    arguments = parser.parse_args()
    clips = common.test_clips(arguments.corpus)
    runs = {name: _run(common.ours(name), clips) for name in ("auto", *DETECTORS)}
    if arguments.peers:
        runs.update({name: _run(make(), clips) for name, make in PEERS.items()})

    rows = [[name, *common.means(r.scores), f"{1000 * r.seconds:.1f}"] for name, r in runs.items()]
    table(f"{len(clips)} test clips", ["", *MEASURES, "ms per clip"], rows)
    genres = np.array([clip.stem.split("_")[0] for clip in clips])
    rows = [
        [genre, *(f"{r.scores[genres == genre, 0].mean():.2f}" for r in runs.values())]
        for genre in np.unique(genres)
    ]
    table("Beat F by genre", ["", *runs], rows)
    rows = []
    for name in DETECTORS:
        for label, measure in (("confidence", 2), ("bar_confidence", 3)):
            known = ~np.isnan(runs[name].scores[:, measure])
            chances = np.array([getattr(t, label) for t in runs[name].tracked])[known]
            rows.append(
                [name, label, reliability(chances, runs[name].scores[known, measure] >= RIGHT)]
            )
    table(
        "Mean confidence / share right (clips)",
        ["", "", "0-0.3", "0.3-0.6", "0.6-0.8", "0.8-1"],
        rows,
    )
    songs = common.songs(arguments.corpus)
    header = ["", "", "tempo / reference", "segments", "one level", "F", "AMLt"]
    table(
        "Whole songs (development data)",
        header,
        [_song_row(song, name) for song in songs for name in DETECTORS],
    )
    if arguments.plot:
        _plot(runs, arguments.plot)


if __name__ == "__main__":
    main()
