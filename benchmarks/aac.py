"""`tbd` on AAC: its accuracy against the same clips as MP3, and its time against `ffmpeg -f null`.

    python -m benchmarks.aac CORPUS [--only accuracy | speed | fragments]

Times are the medians of rounds in which the two take turns. Keep the machine otherwise idle.
"""

from __future__ import annotations

import functools
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import beatscale
from beatscale.core import limits
from beatscale.core.arrays import Doubles
from training.scoring import MEASURES

from . import common
from .common import ratio, seconds, table
from .formats import ffmpeg

CLIP_KBITS, SONG_KBITS = (128, 256), 256
_LONG_ROUNDS = 3  # for an hour of audio
_LAYOUTS = {"in one piece": "", "in 77,500 fragments": "-movflags empty_moov -frag_duration 40000"}
_BOXES_IN_A_FRAGMENT = 7
SAME_BEAT_SECONDS = 0.07  # the F-measure's window; beats further apart are not the same beat


def _as_aac(source: Path, kbits: int) -> Path:
    """At the rate of the MP3 that is scored."""
    name = f"aac-{kbits}/{source.parent.name}/{source.stem}.m4a"
    return common.converted(source, name, f"-vn -ar 44100 -c:a aac -b:a {kbits}k")


def _offsets(beats: Doubles, others: Doubles) -> Doubles:
    """The seconds by which each beat is later than the nearest of the others."""
    if not len(others):
        return np.full(len(beats), np.inf)
    differences = beats[:, None] - others
    nearest: Doubles = differences[np.arange(len(beats)), np.abs(differences).argmin(axis=1)]
    return nearest


def _accuracy(clips: list[Path]) -> None:
    def run(files: list[Path]) -> tuple[list[Doubles], list[float]]:
        tracked = list(map(common.ours("tbd"), files))
        annotations = [clip.with_suffix(".beats") for clip in clips]
        scores = np.array(list(map(common.score, annotations, tracked)))
        return [each.beats for each in tracked], common.means(scores)

    mp3_beats, mp3_scores = run(list(map(common.encoded, clips)))
    rows: list[list[object]] = [["MP3, 128", *mp3_scores, "", "", "", ""]]
    for kbits in CLIP_KBITS:
        beats, scores = run([_as_aac(clip, kbits) for clip in clips])
        late = np.concatenate(list(map(_offsets, beats, mp3_beats)))
        same = np.abs(late) <= SAME_BEAT_SECONDS
        rows.append(
            [
                f"AAC, {kbits}",
                *scores,
                f"{scores[0] - mp3_scores[0]:+.3f}",
                f"{1000 * np.median(np.abs(late)):.1f}",
                f"{1000 * np.median(late[same]):+.1f}",
                f"{same.mean():.0%}",
            ]
        )
    against = ["F less the MP3's", "median distance, ms", "median lateness, ms", "within 70 ms"]
    table(f"`tbd` on {len(clips)} clips", ["kbit/s", *MEASURES, *against], rows)


def _speed(songs: list[Path], rounds: int) -> None:
    rows = []
    for song in songs:
        path = _as_aac(song, SONG_KBITS)
        jobs: tuple[Callable[[], object], ...] = (
            functools.partial(ffmpeg, path),
            functools.partial(beatscale.detect, path, detector="tbd"),
        )
        times = [[seconds(job) for job in jobs] for _ in range(rounds + 1)]
        peer, own = np.median(times[1:], axis=0)  # the first round loads the network
        rows.append([song.stem, f"{1000 * peer:.0f}", f"{1000 * own:.1f}", ratio(own, peer)])
    table(f"Milliseconds at {SONG_KBITS} kbit/s", ["", "ffmpeg", "`tbd`", "`tbd` / ffmpeg"], rows)


def _cpu_seconds(path: Path) -> float:
    """Until `tbd` has a result, or refuses the file at a limit."""
    began = time.process_time()
    try:
        beatscale.detect(path, detector="tbd")
    except beatscale.LimitError as error:
        print(error)
    return time.process_time() - began


def _fragments(song: Path, rounds: int) -> None:
    """The song, looped for an hour, and a file with more fragments than the limit allows."""
    looped = ["ffmpeg", "-v", "error", "-stream_loop", "-1", "-i", str(_as_aac(song, 128))]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.mp4") for name in [*_LAYOUTS, "past the limit"]]
        for path, options in zip(paths, _LAYOUTS.values(), strict=False):
            subprocess.run([*looped, *f"-t 3600 -c copy {options}".split(), path], check=True)
        data = paths[1].read_bytes()
        first = data.index(b"moof") - 4
        fragment = data[first : data.index(b"moof", first + 8) - 4]
        count = limits.MAX_MP4_FRAGMENT_BOXES // _BOXES_IN_A_FRAGMENT + 1
        paths[2].write_bytes(data[:first] + fragment * count)
        times = np.median([list(map(_cpu_seconds, paths)) for _ in range(rounds)], axis=0)
    rows = [
        [path.stem, f"{own:.2f}", f"{own / times[0]:.2f}"]
        for path, own in zip(paths, times, strict=True)
    ]
    table("`tbd` on an hour at 128 kbit/s", ["", "CPU seconds", "times one piece"], rows)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--only", choices=["accuracy", "speed", "fragments"])
    parser.add_argument("--rounds", type=int, default=11)
    arguments = parser.parse_args()
    if arguments.only in (None, "accuracy"):
        _accuracy(common.test_clips(arguments.corpus))
    if arguments.only in (None, "speed"):
        _speed(common.songs(arguments.corpus), arguments.rounds)
    if arguments.only in (None, "fragments"):
        _fragments(common.songs(arguments.corpus)[0], min(arguments.rounds, _LONG_ROUNDS))


if __name__ == "__main__":
    main()
