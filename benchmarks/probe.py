"""The probe's estimates against real runs, and what probing itself costs."""

from __future__ import annotations

import functools
import subprocess
from pathlib import Path
from statistics import median

import beatscale
from beatscale.detectors import DEFAULTS
from beatscale.probe.machine import measure_speed

from . import common
from .common import seconds

CONVERSIONS = {
    "song-128k.mp3": "-c:a copy",
    "clip-30s.mp3": "-t 30 -c:a copy",
    "song-320k.mp3": "-b:a 320k -ar 48000",
    "song-vbr.mp3": "-q:a 4 -write_xing 0",
    "song-32k-mono.mp3": "-b:a 32k -ac 1 -ar 22050",
    "song.wav": "",
    "song.flac": "",
    "song.ogg": "",
    "song.m4a": "",
}


def _convert(song: Path, options: str, out: Path) -> None:
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-i", song, *options.split(), out], check=True)


def main() -> None:
    song = min((common.parser(__doc__).parse_args().corpus / "songs").glob("*.mp3"))
    rows = []
    for name, options in CONVERSIONS.items():
        path = common.cached(name, functools.partial(_convert, song, options))
        estimates, cells = beatscale.plan(path).estimates, dict.fromkeys(DEFAULTS, "")
        for detector, estimate in estimates.items():
            job = functools.partial(beatscale.detect, path, detector=detector)
            cells[detector] = f"{estimate.seconds / median(seconds(job) for _ in range(3)):.2f}"
        cost = median(seconds(functools.partial(beatscale.plan, path)) for _ in range(51))
        rows.append([name, *cells.values(), f"{1000 * cost:.2f}"])
    common.table("Estimated over real time", ["", *DEFAULTS, "`plan`, ms"], rows)
    print(f"\n{measure_speed()}")


if __name__ == "__main__":
    main()
