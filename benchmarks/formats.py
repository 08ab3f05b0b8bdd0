"""`pbd` on whole songs in other formats, against `ffmpeg -f null` on the same files.

    python -m benchmarks.formats CORPUS [--rounds 5] [--without-av]

Times are of the processor, user and system, so that ffmpeg's threads count in full. Each is the
least of the rounds, in which the jobs take turns, and then the mean over the songs.
"""

from __future__ import annotations

import functools
import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import beatscale
from beatscale.codecs.audio import open_audio

from . import common

FORMATS = {
    "FLAC": (".flac", "-sample_fmt s16"),
    "Vorbis": (".ogg", "-c:a libvorbis -q:a 4"),
    "Opus": (".opus", "-c:a libopus -b:a 128k"),
    "M4A": (".m4a", "-c:a aac -aac_coder fast -b:a 128k"),
}
NEED_AV = {"M4A"}


def processor_seconds(job: Callable[[], object]) -> float:
    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    start = used()
    job()
    return used() - start


def ffmpeg(path: Path) -> None:
    command = ["ffmpeg", "-v", "error", "-nostdin", "-i", str(path), "-f", "null", "-"]
    subprocess.run(command, check=True)


def pbd(path: Path) -> None:
    beatscale.detect(path, detector="pbd")


def decode(path: Path) -> None:
    with open_audio(path) as audio:
        for _ in audio.decoder().blocks(0, math.inf):
            pass


def measure(paths: list[Path], rounds: int) -> list[str]:
    jobs = (ffmpeg, pbd, decode, beatscale.plan)
    pbd(paths[0])  # loads the decoder and the network
    times = [
        [[processor_seconds(functools.partial(job, path)) for job in jobs] for path in paths]
        for _ in range(rounds)
    ]
    peer, own, decoding, probe = 1000 * np.min(times, axis=0).mean(axis=0)
    return [f"{peer:.0f}", f"{own:.0f}", f"{own / peer:.2f}", f"{decoding:.0f}", f"{probe:.2f}"]


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--songs", type=int, help="use only so many")
    parser.add_argument("--without-av", action="store_true", help="as on a plain install")
    arguments = parser.parse_args()
    if arguments.without_av:
        sys.modules["av"] = None  # type: ignore[assignment]
    songs, rows = common.songs(arguments.corpus)[: arguments.songs], []
    for name, (suffix, options) in FORMATS.items():
        if not (arguments.without_av and name in NEED_AV):
            paths = [common.converted(s, f"formats/{s.stem}{suffix}", options) for s in songs]
            rows.append([name, *measure(paths, arguments.rounds)])
    header = ["Format", "ffmpeg", "`pbd`", "`pbd` / ffmpeg", "of which decoding", "probe"]
    common.table("Milliseconds for a song", header, rows)


if __name__ == "__main__":
    main()
