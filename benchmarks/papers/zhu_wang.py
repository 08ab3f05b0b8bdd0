"""Zhu and Wang's experiments: features, the Goto-Muraoka test, time, and AAC."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from statistics import median

import av
import numpy as np

import beatscale
from beatscale.core.options import Options
from beatscale.detectors import DETECTORS
from beatscale.formats.annotations import read_annotation
from beatscale.published import NAMES as PUBLISHED
from beatscale.published import zhu_wang_huffman
from beatscale.published.series import Series
from beatscale.published.zhu_wang_2008 import cbd as cbd_2008
from beatscale.published.zhu_wang_2008 import stages
from beatscale.tracking.assembly import assemble, plain_beats

from .. import common
from ..common import table

PASSED = {"cbd-2008": "21 of 25", "tbd-2008": "23, 19, 16 of 25", "pbd-2008": "25 of 25"}
TIMES = {"cbd-2008": "1/21", "tbd-2008": "1/1.75", "pbd-2008": "37"}
LEVELS = ("beat", "half_note", "bar")
Detect = Callable[[Path], beatscale.Result]


def is_steady(clip: Path) -> bool:
    """In 4/4 at 70 to 160 BPM, with no interval 10% off the median: what the paper assumes."""
    times, positions = read_annotation(clip.with_suffix(".beats"))
    usual = np.median(np.diff(times))
    even = np.abs(np.diff(times) / usual - 1).max() < 0.1
    return bool(even and positions.max() == 4 and 70 <= 60 / usual <= 160)


def _correlations(clip: Path) -> list[float]:
    side, mdct = (
        beatscale.mp3.side_info(common.encoded(clip)),
        beatscale.mp3.mdct(common.encoded(clip)),
    )
    beats = np.abs(side.times[:, None] - read_annotation(clip.with_suffix(".beats")).times).argmin(
        0
    )
    marks = np.convolve(np.bincount(beats, minlength=len(side.times)), np.ones(5), "same") > 0
    features = side.global_gain[:, 0], side.part2_3_length[:, 0], np.square(mdct.lines).sum((1, 2))
    return [np.corrcoef(marks, feature)[0, 1] for feature in features]


def correlation(corpus: Path) -> None:
    clips = common.test_clips(corpus)
    values, steady = np.array([_correlations(c) for c in clips]), [is_steady(c) for c in clips]
    rows = [
        ["paper, 5 songs", -0.002, 0.208, 0.243],
        [f"{sum(steady)} steady clips", *values[steady].mean(axis=0)],
        [f"all {len(clips)}", *values.mean(axis=0)],
    ]
    table("Correlation with the beats", ["", "global gain", "`part2_3_length`", "energy"], rows)


def _scores(clips: list[Path], detect: Detect) -> list[dict[str, float]]:
    return [beatscale.evaluate(clip.with_suffix(".beats"), detect(clip)) for clip in clips]


def _passed(scores: list[dict[str, float]]) -> str:
    return ", ".join(f"{np.nansum([s[f'goto_muraoka_{x}'] for s in scores]):.0f}" for x in LEVELS)


def _row(clips: list[Path], detect: Detect) -> list[object]:
    scores = _scores(clips, detect)
    steady = [score for score, clip in zip(scores, clips, strict=True) if is_steady(clip)]
    means = [float(np.mean([s[name] for s in scores])) for name in ("f_measure", "amlt")]
    return [_passed(steady), _passed(scores), *means]


def _header(clips: list[Path]) -> list[str]:
    return [f"{sum(map(is_steady, clips))} steady", f"all {len(clips)}", "F", "AMLt"]


def _detect(name: str, clip: Path) -> beatscale.Result:
    return beatscale.detect(common.encoded(clip), detector=name)


def _two_granules(clip: Path) -> beatscale.Result:
    return cbd_2008.analyse(_lengths(clip), "", Options(), cbd_2008.PAPER._replace(peak_reach=2))


def passes(corpus: Path) -> None:
    clips = common.test_clips(corpus)
    rows = [
        [f"`{name}`", PASSED.get(name, ""), *_row(clips, functools.partial(_detect, name))]
        for name in (*PUBLISHED, *DETECTORS)
    ]
    rows.insert(1, ["`cbd-2008`, peaks over ±2 granules", "", *_row(clips, _two_granules)])
    table("Clips passing at beat, half-note and bar level", ["", "paper", *_header(clips)], rows)


def _lengths(clip: Path) -> Series:
    series: Series = common.features(cbd_2008.METHOD, common.encoded(clip))
    return series


def _beat_granules(series: Series, clip: Path) -> np.ndarray:
    times = read_annotation(clip.with_suffix(".beats")).times
    return np.asarray(np.rint((times - series.origin) / series.period), np.int64)


def _from_true_onsets(clip: Path) -> beatscale.Result:
    series, options = _lengths(clip), Options()
    granules = _beat_granules(series, clip)
    beats, share = stages.induce_granules(series, granules, cbd_2008.PAPER, options)
    return assemble(series, "", options, plain_beats(beats), share)


def _from_rises(clip: Path) -> beatscale.Result:
    series = _lengths(clip)
    rises = np.diff(series.values, axis=0, prepend=series.values[:1]).clip(0)
    return cbd_2008.analyse(series._replace(values=rises), "", Options())


def _feature_figures(clip: Path) -> list[float]:
    series = _lengths(clip)
    lengths, beats = series.values[:, 0], _beat_granules(series, clip)
    marked = [
        np.mean([np.abs(found - beat).min(initial=len(lengths)) <= slack for beat in beats])
        for found, slack in (
            (stages.onsets(series, lengths, cbd_2008.PAPER)[0], cbd_2008.PAPER.slack),
            (zhu_wang_huffman.onsets(series), zhu_wang_huffman.PAPER.slack),
        )
    ]
    return [lengths.std() / lengths.mean(), *marked]


def onsets(corpus: Path) -> None:
    """Is it the feature or the graph that fails the two methods on side information?"""
    clips = common.test_clips(corpus)
    figures = np.median([_feature_figures(clip) for clip in clips], axis=0)
    header = ["deviation over mean", "beats with an onset: `cbd-2008`", "`cbd-huffman`"]
    table("`part2_3_length`, medians over the clips", header, [[f"{x:.1%}" for x in figures]])
    rows = [
        ["Peaks of `part2_3_length`", *_row(clips, functools.partial(_detect, "cbd-2008"))],
        ["Peaks of its half-wave rectified difference", *_row(clips, _from_rises)],
        ["The annotated beats", *_row(clips, _from_true_onsets)],
    ]
    table("The graph of `cbd-2008` on other onsets", ["onsets", *_header(clips)], rows)


def time(corpus: Path) -> None:
    song, rows = common.songs(corpus)[0], []
    for name in PUBLISHED:
        job = functools.partial(beatscale.detect, song, detector=name)
        rounds = [(common.seconds(job), common.mpg123_seconds(song)) for _ in range(5)]
        own, peer = (median(column) for column in zip(*rounds, strict=True))
        estimate = beatscale.plan(song, detector=name).estimates[name].seconds
        rows.append(
            [f"`{name}`", TIMES.get(name, ""), common.ratio(own, peer), f"{estimate / own:.2f}"]
        )
    table("Time against decoding", ["", "paper", "ours", "`plan` over real time"], rows)


def _from_aac(clip: Path) -> beatscale.Result:
    path = common.converted(clip, f"aac/{clip.stem}.m4a", "-ar 44100 -c:a aac -b:a 128k")
    with av.open(str(path)) as container:
        packets = [packet for packet in container.demux(audio=0) if packet.size]
    sizes, period = np.array([[packet.size] for packet in packets], np.float32), 1024 / 44100
    # A frame's window is centred on the end of the samples that it completes.
    series = Series(sizes, packets[0].pts / 44100 + period, period, len(sizes) * period, ())
    return cbd_2008.analyse(series, "", Options())


def aac(corpus: Path) -> None:
    clips = common.test_clips(corpus)
    rows = [
        ["MP3, `part2_3_length`", *_row(clips, functools.partial(_detect, "cbd-2008"))],
        ["AAC, frame sizes", *_row(clips, _from_aac)],
    ]
    table("`cbd-2008` at 128 kbit/s", ["", *_header(clips)], rows)
