"""The three ways of concealing, under random and burst loss, against the undamaged decode."""

from __future__ import annotations

import itertools
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks

import beatscale
from beatscale.published.from_pcm import spectra

from . import common
from .papers.zhu_wang import is_steady

HOP, WINDOW = 256, 1024
LOSSES = {"random, 3%": 1, "bursts of 8 frames, 3%": 8}
SHARE, FIRST_FRAME = 0.03, 200  # the first five seconds arrive
WAYS = ("mute", "repeat", "beat", "beat, given `beats=`")
HIT = 3.0  # dB by which the bands rise, on average, within two hops
NEAR = 5  # hops: 29 ms


def _levels(samples: np.ndarray) -> np.ndarray:
    """[hop, third-octave band] in dB, down to 80 dB under full scale."""
    frames = np.lib.stride_tricks.sliding_window_view(samples.mean(axis=1), WINDOW)[::HOP]
    edges = np.unique(np.geomspace(1, 370, 26).round().astype(int))
    power = np.add.reduceat(np.abs(spectra(frames)) ** 2, edges, axis=1)[:, :-1]
    return np.asarray(10 * np.log10(power + 1e-8))


def _hits(levels: np.ndarray, height: float) -> np.ndarray:
    rises = (levels[2:] - levels[:-2]).mean(axis=1)
    return np.asarray(find_peaks(rises, height, distance=2 * NEAR)[0] + 1)


def _unmatched(strong: np.ndarray, other: np.ndarray) -> int:
    """Clear hits with not even half a hit near them in the other signal."""
    hits, others = _hits(strong, 2 * HIT), _hits(other, HIT)
    return int((np.abs(hits[:, None] - others).min(axis=1, initial=999) > NEAR).sum())


def _conceal(mp3: Path, lost: list[int], way: str) -> np.ndarray:
    beats = beatscale.detect(mp3, detector="tbd") if "given" in way else None
    return beatscale.conceal(mp3, lost, way.split(",")[0], beats=beats)[0]


def _measure(mp3: Path, burst: int) -> np.ndarray:
    """For each way: the distance in the gaps, and the hits that are in them, lost and added."""
    rng, frames = (
        np.random.default_rng(list(mp3.name.encode())),
        beatscale.mp3.info(mp3).granules // 2,
    )
    starts = np.arange(FIRST_FRAME, frames - burst)
    lost = [
        int(s) + k for s in starts[rng.random(len(starts)) < SHARE / burst] for k in range(burst)
    ]
    clean, damaged = (
        _levels(beatscale.conceal(mp3, [])[0]),
        [_levels(_conceal(mp3, lost, way)) for way in WAYS],
    )
    gaps = np.abs(damaged[0] - clean).max(axis=1) > 1
    return np.array([
        [np.sqrt(np.square(d - clean)[gaps].mean(axis=1)).sum(), gaps.sum(),
         gaps[_hits(clean, 2 * HIT)].sum(), _unmatched(clean, d), _unmatched(d, clean)]
        for d in damaged
    ])  # fmt: skip


def _plot(path: Path) -> None:
    from matplotlib.figure import Figure

    mp3, lost = common.ROOT / "examples" / "groove.mp3", list(range(318, 326))
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    for axes, way in zip(
        figure.subplots(4, sharex=True, sharey=True), ("no loss", *WAYS[:3]), strict=True
    ):
        samples = beatscale.conceal(mp3, [])[0] if way == "no loss" else _conceal(mp3, lost, way)
        span = np.arange(int(7.7 * 44100), int(9.0 * 44100))
        axes.axvspan(
            *(1152 * frame / 44100 - 0.025 for frame in (lost[0], lost[-1] + 1)), color="#f5d0c8"
        )
        axes.plot(span / 44100, samples[span, 0], linewidth=0.4, color="#1f4e79")
        axes.set(ylabel=way, yticks=[])
    axes.set(xlabel="seconds; eight frames are lost in the shaded part", xlim=(7.7, 9.0))
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--plot", type=Path, help="draw a gap in the example to this picture")
    arguments = parser.parse_args()
    files = [common.encoded(c) for c in common.test_clips(arguments.corpus) if is_steady(c)]
    sums = {loss: sum(_measure(mp3, burst) for mp3 in files) for loss, burst in LOSSES.items()}
    rows = []
    for loss, k in itertools.product(LOSSES, range(len(WAYS))):
        distance, hops, hits, lost, added = np.asarray(sums[loss])[k]
        rows.append(
            [loss, WAYS[k], f"{distance / hops:.1f}", f"{lost:.0f} of {hits:.0f}", int(added)]
        )
    common.table(
        f"{len(files)} steady clips",
        ["loss", "method", "distance, dB", "hits lost", "hits added"],
        rows,
    )

    song = common.songs(arguments.corpus)[0]
    own = min(common.seconds(lambda: beatscale.conceal(song, range(0, 7000, 33))) for _ in range(3))
    print(f"\n{beatscale.mp3.info(song).duration / own:.0f} times real time, "
          f"{common.ratio(own, common.mpg123_seconds(song))} times mpg123")  # fmt: skip
    if arguments.plot:
        _plot(arguments.plot)


if __name__ == "__main__":
    main()
