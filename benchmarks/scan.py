"""`beatscale scan --detector cbd`: songs a second from a warm cache, and peak memory (Linux)."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import beatscale

from . import common

SONGS, SONG_SECONDS = 1500, 240
COUNTS = (1000, 100_000)
# Run as the command is, with the peak read at the end: a child's rusage counts its parent's memory.
_SCAN = """import sys; from beatscale.cli import main; from benchmarks.fresh import status_bytes
assert not main(sys.argv[1:]); print(status_bytes("VmHWM"))"""


def _scans(data: bytes, count: int) -> list[tuple[float, int]]:
    """Seconds and peak bytes of a scan of `count` links to the data, and of a second one."""
    with tempfile.TemporaryDirectory() as folder:
        song, library, runs = Path(folder, "song.mp3"), Path(folder, "library"), []
        song.write_bytes(data)
        library.mkdir()
        for number in range(count):
            (library / f"{number}.mp3").symlink_to(song)
        words = ["scan", str(library), "-o", f"{folder}/beats.jsonl", "--detector", "cbd"]
        for _ in range(2):
            out = Path(folder, "peak")
            with out.open("w") as file:
                elapsed = common.seconds(
                    lambda: subprocess.run(
                        [sys.executable, "-c", _SCAN, *words],
                        stdout=file,
                        check=True,
                        cwd=common.ROOT,
                    )
                )
            runs.append((elapsed, int(out.read_text())))
    return runs


def main() -> None:
    joined = b"".join(
        s.read_bytes() for s in common.songs(common.parser(__doc__).parse_args().corpus)
    )
    data = joined[: int(len(joined) * SONG_SECONDS / beatscale.mp3.info(joined).duration)]
    song = common.cached("four-minutes.mp3", lambda path: path.write_bytes(data))
    rate, peer = (
        SONGS / _scans(data, SONGS)[0][0],
        median(common.mpg123_seconds(song) for _ in range(5)),
    )
    common.table(
        "Four-minute songs",
        ["a second", "for each that mpg123 decodes on one core"],
        [[f"{rate:.0f}", f"{rate * peer:.0f}"]],
    )
    rows = []
    for count in COUNTS:
        (_, first), (seconds, again) = _scans(data[:8000], count)
        rows.append([f"{count:,}", f"{first / 1e6:.0f}", f"{again / 1e6:.0f}", f"{seconds:.1f}"])
    common.table(
        "Short files in one folder", ["files", "peak MB", "MB to resume", "seconds to resume"], rows
    )


if __name__ == "__main__":
    main()
