"""The live trackers: accuracy, delay, the time to lock on, speed and memory."""

from __future__ import annotations

import functools
import itertools
from pathlib import Path

import numpy as np

import beatscale
from beatscale.live.tracker import LIVE_DETECTORS
from training.data.sources import read_beats
from training.scoring import MEASURES

from . import common
from .common import Tracked, table
from .fresh import status_bytes
from .papers.zhu_wang import is_steady
from .peers import PEERS

CHUNK_BYTES = 4096
IN_A_ROW = 4  # beats that must fall on the reference's, at some level, to count as locked on


def follow(data: bytes, detector: str, step: int = CHUNK_BYTES) -> np.ndarray:
    """Rows of each beat's time and position, and the stream's time when it was reported."""
    tracker, rows = beatscale.Tracker(detector), []
    for first in range(0, len(data), step):
        rows += [
            (b.time, b.position, tracker.time) for b in tracker.feed(data[first : first + step])
        ]
    rows += [(beat.time, beat.position, tracker.time) for beat in tracker.flush()]
    return np.array(rows).reshape(-1, 3)


def _lock_time(beats: np.ndarray, clip: Path) -> float:
    reference = read_beats(clip.with_suffix(".beats"))[0]
    usual, beats = np.median(np.diff(reference)), beats[beats > 0]
    grid = np.concatenate([reference, (reference[1:] + reference[:-1]) / 2])
    for k in range(len(beats) - IN_A_ROW):
        run = beats[k : k + IN_A_ROW]
        allowed = grid if np.diff(run).mean() < 0.6 * usual else reference
        if np.abs(run[:, None] - allowed).min(axis=1).max() < 0.07:
            return float(run[0])
    return np.inf


def _locking(clips: list[Path], detector: str) -> list[str]:
    first, again = [], []
    for before, clip in itertools.pairwise([clips[-1], *clips]):
        old, new = (common.encoded(c).read_bytes() for c in (before, clip))
        first.append(_lock_time(follow(new, detector)[:, 0], clip))
        # The second file's Xing frame and its encoder's delay play too.
        change = (576 * beatscale.mp3.info(old).granules + 1152) / 44100
        again.append(_lock_time(follow(old + new, detector)[:, 0] - change, clip))
    return [
        f"{np.median(times):.1f} s; {np.sum(np.array(times) <= limit)} within {limit} s"
        for times, limit in ((first, 5), (again, 6))
    ]


def _accuracy(clips: list[Path]) -> None:
    rows: list[list[object]] = []
    for name in LIVE_DETECTORS:
        found = [follow(common.encoded(clip).read_bytes(), name, 100) for clip in clips]
        scores = [
            common.score(
                c.with_suffix(".beats"), Tracked(f[:, 0], f[:, 1], finds_bars=name != "wang-2001")
            )
            for c, f in zip(clips, found, strict=True)
        ]
        latest = max((f[:, 2] - f[:, 0]).max(initial=0) for f in found)
        rows.append([f"`{name}`", *common.means(np.array(scores)), f"{1000 * latest:.0f} ms"])
    aubio = PEERS["aubio"]()
    scores = [
        common.score(clip.with_suffix(".beats"), aubio(common.encoded(clip))) for clip in clips
    ]
    rows.append(["aubio", *common.means(np.array(scores)), ""])
    table(f"{len(clips)} test clips", ["", *MEASURES, "latest report"], rows)
    steady = [clip for clip in clips if is_steady(clip)]
    rows = [[f"`{name}`", *_locking(steady, name)] for name in LIVE_DETECTORS]
    table(
        f"Median time to lock on, {len(steady)} steady clips",
        ["", "from the start", "after another clip"],
        rows,
    )


def _speed(song: Path) -> None:
    data, seconds, rows = song.read_bytes(), beatscale.mp3.info(song).duration, []
    for name in LIVE_DETECTORS:
        times = [
            min(common.seconds(functools.partial(follow, data, name, step)) for _ in range(3))
            for step in (CHUNK_BYTES, 418)
        ]
        rows.append(
            [
                f"`{name}`",
                *(f"{seconds / t:,.0f}" for t in times),
                common.ratio(times[0], common.mpg123_seconds(song)),
            ]
        )
    table("Times real time", ["", "4 KiB chunks", "a frame at a time", "against mpg123"], rows)


def _memory(song: Path) -> None:
    data, rows = song.read_bytes(), []
    for name in LIVE_DETECTORS:
        tracker, sizes = beatscale.Tracker(name), []
        for hours in (1, 24):
            while tracker.time < 3600 * hours:
                tracker.feed(data)
            sizes.append(status_bytes("VmRSS"))
        rows.append([f"`{name}`", f"{(sizes[1] - sizes[0]) / 1e6:.2f}"])
    table("Growth from the 1st to the 24th hour", ["", "MB"], rows)


def main() -> None:
    parser, parts = common.parser(__doc__), ["accuracy", "speed", "memory"]
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    if "accuracy" in arguments.only:
        _accuracy(common.test_clips(arguments.corpus))
    if "speed" in arguments.only:
        _speed(common.songs(arguments.corpus)[0])
    if "memory" in arguments.only:
        _memory(common.songs(arguments.corpus)[0])


if __name__ == "__main__":
    main()
