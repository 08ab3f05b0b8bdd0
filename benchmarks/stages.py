"""Where a call's time goes. The reader's stages are differences between its depths."""

from __future__ import annotations

import functools
import math
import statistics
from collections.abc import Callable
from pathlib import Path

import beatscale
from beatscale.codecs.audio import open_audio
from beatscale.codecs.mp3 import fields
from beatscale.core.options import Options
from beatscale.detectors import DETECTORS, learned
from beatscale.detectors.model import installed
from beatscale.features.bands import TOP_HERTZ
from beatscale.features.kinds import LINES, SIDE, SPECTRUM
from beatscale.tracking.reading import find_beats, read_music

from .common import seconds

# The depth that each stage of the reader completes.
READER = {
    SIDE: {"side information": fields.SIDE_INFO},
    LINES: {
        "side information": fields.SIDE_INFO,
        "low lines, envelope, low signal": fields.LOW_BANDS,
    },
    SPECTRUM: {"side information": fields.SIDE_INFO, "Huffman, requantisation": fields.MDCT},
}
STAGES = [
    "reading, sync", "side information", "low lines, envelope, low signal",
    "Huffman, requantisation", "synthesis", "bands", "beat network", "inducer",
    "level, bars, result", "other Python",
]  # fmt: skip


def breakdown(song: Path, detector: str, repeats: int) -> dict[str, float]:
    """Seconds by stage."""
    with open_audio(song) as audio:
        stream, options, model = audio.mp3(detector), Options(), installed(detector)
        read_rows = functools.partial(DETECTORS[detector].features, audio, options)

        def read(depth: int) -> int:
            limit = fields.LINES // 2 if depth == fields.MDCT else TOP_HERTZ
            return sum(1 for _ in stream.blocks(depth, limit=limit))

        depths = {"reading, sync": fields.FRAMES, **READER[model.network.kind]}
        jobs: dict[str, Callable[[], object]] = {
            n: functools.partial(read, d) for n, d in depths.items()
        }
        if model.network.kind is SPECTRUM:
            jobs["synthesis"] = lambda: sum(
                1 for _ in stream.decoder().blocks(0, math.inf, TOP_HERTZ)
            )
        jobs["bands"] = read_rows
        cumulative = list(jobs)

        features, fit = read_rows(), model.settings
        strength = learned.find_strength(features, model)
        jobs["beat network"] = lambda: learned.find_strength(features, model)
        jobs["inducer"] = lambda: find_beats(strength, features.duration, options, fit)
        jobs["level, bars, result"] = lambda: learned.describe(
            features,
            model,
            read_music(strength, features.duration, options, fit, model.bar_network),
            options,
        )
        jobs["whole"] = lambda: beatscale.detect(song, detector=detector)
        runs = [{name: seconds(job) for name, job in jobs.items()} for _ in range(repeats)]
    times = {name: statistics.median(run[name] for run in runs) for name in jobs}
    for later, earlier in zip(cumulative[:0:-1], cumulative[-2::-1], strict=True):
        times[later] -= times[earlier]
    times["level, bars, result"] -= times["inducer"]
    whole = times.pop("whole")
    return {**times, "other Python": whole - sum(times.values())}
