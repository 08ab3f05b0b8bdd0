"""The probe's estimates against real runs, and what probing itself costs."""

from __future__ import annotations

import functools
from statistics import median

import beatscale
from beatscale.detectors import DETECTORS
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
    "song.flac": "-sample_fmt s16",
    "song.ogg": "",
    "song.opus": "",
    "song.webm": "",
    "song.m4a": "-aac_coder fast",
    "song-256k.aac": "-aac_coder fast -b:a 256k",
    "song-alac.m4a": "-c:a alac",
}


def main() -> None:
    song = common.songs(common.parser(__doc__).parse_args().corpus)[0]
    rows = []
    for name, options in CONVERSIONS.items():
        path = common.converted(song, name, options)
        estimates, cells = beatscale.plan(path).estimates, dict.fromkeys(DETECTORS, "")
        for detector, estimate in estimates.items():
            job = functools.partial(beatscale.detect, path, detector=detector)
            cells[detector] = f"{estimate.seconds / median(seconds(job) for _ in range(3)):.2f}"
        cost = median(seconds(functools.partial(beatscale.plan, path)) for _ in range(51))
        rows.append([name, *cells.values(), f"{1000 * cost:.2f}"])
    common.table("Estimated over real time", ["", *DETECTORS, "`plan`, ms"], rows)
    print(f"\n{measure_speed()}")


if __name__ == "__main__":
    main()
