"""Time and memory, as ratios to `mpg123 -q -t` in the same run. Keep the machine otherwise idle."""

from __future__ import annotations

import compileall
import functools
import json
import subprocess
import sys
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import beatscale
from beatscale.core import cpu
from beatscale.detectors import DETECTORS

from . import common, stages
from .common import mpg123_seconds, ratio, seconds, table
from .peers import PEERS

ROUNDS = 21
CALLS = ("auto", *DETECTORS)
MIX_MINUTES = (40, 240)
JUNK = {
    "0xFF": b"\xff",
    "zeros": b"\0",
    "near-valid headers": b"\xff\xfb\x90\x00" + bytes(7),
    "near-valid free-format headers": b"".join(
        bytes([255, 251, 0, 0, *bytes(n)]) + b"\xff\xf3\0\0" for n in (32, 33)
    ),
}


def _run(*command: object) -> bytes:
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, check=True, cwd=common.ROOT).stdout


def _detect(path: Path, detector: str) -> float:
    return seconds(lambda: beatscale.detect(path, detector=detector))


def _fresh(path: Path, detector: str, calls: int = 1) -> Any:
    return json.loads(
        _run(sys.executable, "-m", "benchmarks.fresh", path.resolve(), detector, calls)
    )


def _round(song: Path, turn: int) -> list[float]:
    """The call after mpg123 finds the caches cold, so each has its turn to be that one."""
    peer, first = mpg123_seconds(song), turn % len(CALLS)
    own = {name: _detect(song, name) for name in CALLS[first:] + CALLS[:first]}
    return [peer, *(own[name] for name in CALLS)]


def _totals(files: list[Path], rounds: int) -> list[float]:
    """Of mpg123 and each call: the sum over the files of the median time."""
    _round(files[0], 0)  # loads the models
    times = [[_round(file, i + turn) for turn in range(rounds)] for i, file in enumerate(files)]
    return list(np.median(times, axis=1).sum(axis=0))


def _against_mpg123(songs: list[Path], productions: list[Path], rounds: int) -> None:
    rows = []
    at_128, at_320 = ([common.encoded(p, kbits) for p in productions] for kbits in (128, 320))
    for kbits, files in ((128, songs + at_128), (320, [*map(common.at_320, songs), *at_320])):
        peer, *own = _totals(files, rounds)
        handed = sum(beatscale.detect(file).detector == "pbd" for file in files)
        cells = [f"{ratio(t, peer)} ({1000 * t / len(files):.1f} ms)" for t in own]
        rows.append([kbits, f"{1000 * peer / len(files):.0f} ms", *cells, handed])
    header = ["kbit/s", "mpg123", *CALLS, "songs handed over"]
    table(f"Time against mpg123, and for a song, over {len(files)} songs", header, rows)


def _kernels(songs: list[Path]) -> None:
    if not cpu.avx2:
        return print("\nThere are no AVX2 kernels here to compare with.")

    def slowdown(name: str) -> float:
        cpu.avx2 = False
        narrow = sum(_detect(song, name) for song in songs)
        cpu.avx2 = True
        return narrow / sum(_detect(song, name) for song in songs)

    cells = [f"{median(slowdown(name) for _ in range(ROUNDS)):.2f}" for name in DETECTORS]
    table("Time of the 128-bit kernels against AVX2", list(DETECTORS), [cells])


def _stages(song: Path) -> None:
    columns = [stages.breakdown(song, name, 5 if name == "pbd" else 21) for name in DETECTORS]
    rows = [[s, *(f"{1000 * c[s]:.1f}" if s in c else "" for c in columns)] for s in stages.STAGES]
    table(f"Milliseconds by stage, {song.stem}", ["", *DETECTORS], rows)


def _start_up(song: Path) -> None:
    compileall.compile_dir(Path(beatscale.__file__).parent, quiet=2)  # as installing does
    rows = []
    for name in CALLS:
        # Short calls, so that their own variation does not drown the difference.
        runs = [_fresh(common.ROOT / "examples" / "groove.mp3", name, 4) for _ in range(ROUNDS)]
        extra = median(run["calls"][0] - median(run["calls"][1:]) for run in runs)
        imported = median(run["import"] for run in runs)
        memory = _fresh(song, name)["memory"]
        rows.append([name, f"{1000 * imported:.0f}", f"{1000 * extra:.0f}", f"{memory / 1e6:.1f}"])
    table("A fresh process", ["", "import after NumPy, ms", "first call's extra, ms", "MB"], rows)


def _threads(song: Path) -> None:
    def elapsed(name: str, calls: int, workers: int, pool: Executor | None = None) -> float:
        results = beatscale.detect_many(
            [song] * calls, workers=workers, executor=pool, detector=name
        )
        return seconds(lambda: list(results))

    def gains(name: str, calls: int, pool: Executor) -> tuple[float, float]:
        alone = elapsed(name, calls, 1)
        return alone / elapsed(name, calls, 2), alone / elapsed(name, calls, 2, pool)

    # Processes share no GIL, so they show what the second core has to give.
    with ProcessPoolExecutor(2) as pool:
        rounds = [
            [gains(name, calls, pool) for name, calls in zip(CALLS, (16, 80, 16, 6), strict=True)]
            for _ in range(ROUNDS)
        ]
    rows = [
        [kind, *(f"{median(gain[i] for gain in call):.2f}" for call in zip(*rounds, strict=True))]
        for i, kind in enumerate(("threads", "processes"))
    ]
    table("Throughput of `detect_many` with two workers against one", ["", *CALLS], rows)


def _mixes(songs: list[Path]) -> None:
    joined = b"".join(song.read_bytes() for song in songs)
    length = beatscale.mp3.info(joined).duration / 60
    rows = []
    for minutes in MIX_MINUTES:
        size = int(len(joined) * minutes / length)
        mix = common.cached(f"mix-{minutes}.mp3", lambda p: p.write_bytes((joined * 99)[:size]))  # noqa: B023
        for name in DETECTORS:
            before = sum(_detect(song, name) for song in songs)
            run = _fresh(mix, name)
            per_minute = (before + sum(_detect(song, name) for song in songs)) / 2 / length
            estimate = beatscale.plan(mix).estimates[name].memory / 1e6
            growth = run["calls"][0] / minutes / per_minute
            rows.append(
                [minutes, name, f"{growth:.2f}", f"{run['memory'] / 1e6:.0f}", f"{estimate:.0f}"]
            )
    table(
        "Long mixes", ["minutes", "", "time per minute against a song's", "MB", "MB planned"], rows
    )


def _junk() -> None:
    rows = []
    for name, unit in JUNK.items():
        path = common.cached("junk.mp3", lambda p: p.write_bytes(unit * (10**8 // len(unit))))  # noqa: B023
        run = _fresh(path, "auto")
        path.unlink()
        rows.append([name, f"{run['calls'][0]:.1f}", f"{run['memory'] / 1e6:.0f}"])
    table("100 MB of junk", ["", "seconds", "MB"], rows)


def _peers(song: Path) -> None:
    rows = []
    for name, make in PEERS.items():
        tracker = make()
        tracker(common.ROOT / "examples" / "groove.mp3")
        own, peer = (
            seconds(functools.partial(tracker, song)),
            median(mpg123_seconds(song) for _ in range(3)),
        )
        rows.append([name, f"{own:.1f}", f"{own / peer:.1f}"])
    table(f"Peers on {song.stem}", ["", "seconds", "against mpg123"], rows)
    commands: dict[str, list[object]] = {
        "`beatscale song.mp3 --detector cbd`": [
            "-m",
            "beatscale",
            song.resolve(),
            "--detector",
            "cbd",
        ],
        "`from librosa.beat import beat_track`": ["-c", "from librosa.beat import beat_track"],
    }
    rows = [
        [
            name,
            f"{median(seconds(functools.partial(_run, sys.executable, *c)) for _ in range(3)):.2f}",
        ]
        for name, c in commands.items()
    ]
    table("A cold start", ["", "seconds"], rows)


def main() -> None:
    parts = ["ratios", "kernels", "stages", "start", "threads", "mixes", "junk", "peers"]
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--rounds", type=int, default=3, help="for each song of the ratios")
    arguments = parser.parse_args()
    songs = common.songs(arguments.corpus)
    longest = max(songs, key=lambda song: song.stat().st_size)
    jobs = {
        "ratios": lambda: _against_mpg123(
            songs, common.productions(arguments.corpus), arguments.rounds
        ),
        "kernels": lambda: _kernels(songs),
        "stages": lambda: _stages(longest),
        "start": lambda: _start_up(longest),
        "threads": lambda: _threads(longest),
        "mixes": lambda: _mixes(songs),
        "junk": _junk,
        "peers": lambda: _peers(longest),
    }
    for part in arguments.only:
        jobs[part]()  # type: ignore[no-untyped-call]


if __name__ == "__main__":
    main()
