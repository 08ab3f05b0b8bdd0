"""The live trackers: accuracy, delay, the time to lock on, speed and memory."""

from __future__ import annotations

import functools
import itertools
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

import beatscale
from beatscale.live.tracker import LIVE_DETECTORS
from training.data.sources import read_beats
from training.scoring import MEASURES

from . import common, room
from .common import Tracked, table
from .fresh import status_bytes
from .papers.zhu_wang import is_steady
from .peers import PEERS

CHUNK_BYTES, FRAME_BYTES = 4096, 418
SMALL_BYTES, SMALL_SAMPLES = 100, 256  # at a time, where the delay is measured
IN_A_ROW = 4  # beats that must fall on the reference's, at some level, to count as locked on
AAC_PRIMING = 1024 / 44100  # seconds that FFmpeg's encoder puts first, and that ADTS cannot hide
FOR_MP3 = [name for name in LIVE_DETECTORS if name != "pbd"]

Stream = bytes | np.ndarray


def follow(
    data: Stream, detector: str, step: int = CHUNK_BYTES, rate: int | None = None
) -> np.ndarray:
    """Rows of each beat's time and position, and the stream's time when it was reported."""
    tracker, rows = beatscale.Tracker(detector, rate), []
    for first in range(0, len(data), step):
        rows += [
            (b.time, b.position, tracker.time) for b in tracker.feed(data[first : first + step])
        ]
    rows += [(beat.time, beat.position, tracker.time) for beat in tracker.flush()]
    return np.array(rows).reshape(-1, 3)


def _as_mp3(detector: str, clip: Path) -> np.ndarray:
    return follow(common.encoded(clip).read_bytes(), detector, SMALL_BYTES)


def _as_aac(clip: Path) -> np.ndarray:
    name = f"adts/{clip.parent.name}/{clip.stem}.aac"
    data = common.converted(clip, name, "-ar 44100 -c:a aac -b:a 128k").read_bytes()
    return np.asarray(follow(data, "tbd", SMALL_BYTES) - [AAC_PRIMING, 0, AAC_PRIMING])


def _as_samples(noise: str | None, clip: Path) -> np.ndarray:
    samples, rate = soundfile.read(clip, dtype="float32")
    if noise:
        samples = room.heard(samples, rate, noise, seed=zlib.crc32(clip.name.encode()))
    return follow(samples, "pbd", SMALL_SAMPLES, rate)


CASES: dict[str, Callable[[Path], np.ndarray]] = {
    **{f"`{name}`, MP3": functools.partial(_as_mp3, name) for name in FOR_MP3},
    "`tbd`, AAC": _as_aac,
    "`pbd`": functools.partial(_as_samples, None),
    **{f"`pbd`, room, {n} noise": functools.partial(_as_samples, n) for n in room.NOISE_SLOPES},
}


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
    for name, track in CASES.items():
        found, finds_bars = [track(clip) for clip in clips], "wang" not in name
        scores = [
            common.score(c.with_suffix(".beats"), Tracked(f[:, 0], f[:, 1], finds_bars=finds_bars))
            for c, f in zip(clips, found, strict=True)
        ]
        latest = max((f[:, 2] - f[:, 0]).max(initial=0) for f in found)
        rows.append([name, *common.means(np.array(scores)), f"{1000 * latest:.0f} ms"])
    aubio = PEERS["aubio"]()
    scores = [
        common.score(clip.with_suffix(".beats"), aubio(common.encoded(clip))) for clip in clips
    ]
    rows.append(["aubio, MP3", *common.means(np.array(scores)), ""])
    table(f"{len(clips)} test clips", ["", *MEASURES, "latest report"], rows)


def _lock(clips: list[Path]) -> None:
    steady = [clip for clip in clips if is_steady(clip)]
    rows = [[f"`{name}`", *_locking(steady, name)] for name in FOR_MP3]
    table(
        f"Median time to lock on, {len(steady)} steady clips",
        ["", "from the start", "after another clip"],
        rows,
    )


def _streams(song: Path) -> dict[str, tuple[Stream, str, int | None]]:
    """The song in each form, with its detector and sample rate."""
    aac = common.converted(song, f"adts/songs/{song.stem}.aac", "-vn -c:a aac -b:a 128k")
    samples, rate = soundfile.read(song, dtype="int16")
    return {
        **{f"`{name}`, MP3": (song.read_bytes(), name, None) for name in FOR_MP3},
        "`tbd`, AAC": (aac.read_bytes(), "tbd", None),
        "`pbd`": (samples, "pbd", rate),
    }


def _speed(song: Path) -> None:
    seconds, rows = beatscale.mp3.info(song).duration, []
    for name, (data, detector, rate) in _streams(song).items():
        steps = (rate // 4, 1024) if rate else (CHUNK_BYTES, FRAME_BYTES)
        jobs = [functools.partial(follow, data, detector, step, rate) for step in steps]
        times = [min(common.seconds(job) for _ in range(3)) for job in jobs]
        against = common.ratio(times[0], common.mpg123_seconds(song))
        rows.append([name, *(f"{seconds / t:,.0f}" for t in times), against])
    table("Times real time", ["", "chunks of 1/4 s", "of 1/40 s", "against mpg123"], rows)


def _memory(song: Path) -> None:
    rows = []
    for name, (data, detector, rate) in _streams(song).items():
        tracker, sizes = beatscale.Tracker(detector, rate), []
        for hours in (1, 24):
            while tracker.time < 3600 * hours:
                tracker.feed(data)
            sizes.append(status_bytes("VmRSS"))
        rows.append([name, f"{(sizes[1] - sizes[0]) / 1e6:.2f}"])
    table("Growth from the 1st to the 24th hour", ["", "MB"], rows)


def main() -> None:
    parser, parts = common.parser(__doc__), ["accuracy", "lock", "speed", "memory"]
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    if "accuracy" in arguments.only:
        _accuracy(common.test_clips(arguments.corpus))
    if "lock" in arguments.only:
        _lock(common.test_clips(arguments.corpus))
    if "speed" in arguments.only:
        _speed(common.songs(arguments.corpus)[0])
    if "memory" in arguments.only:
        _memory(common.songs(arguments.corpus)[0])


if __name__ == "__main__":
    main()
