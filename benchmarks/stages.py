"""Where a call's time goes. The reader's stages are differences between its depths."""

from __future__ import annotations

import functools
import math
import statistics
from collections.abc import Callable
from pathlib import Path

import beatscale
from beatscale import pipeline, settings
from beatscale.audio.decoders import open_decoder
from beatscale.audio.sniff import sniff
from beatscale.detectors import read_features
from beatscale.mp3 import fields
from beatscale.options import Options
from beatscale.source import open_source

from .common import seconds

# The depth that each stage of the reader completes.
READER = {
    "cbd": {"side information": fields.SIDE_FEATURES},
    "tbd": {"side information": fields.SIDE_INFO, "Huffman, requantisation": fields.UNREDUCED},
    "pbd": {"side information": fields.SIDE_INFO, "Huffman, requantisation": fields.REPACKED},
}
STAGES = [
    "reading, sync", "side information", "Huffman, requantisation", "decoding", "bands", "network",
    "inducer", "bars, result", "other Python",
]  # fmt: skip


def breakdown(song: Path, detector: str, repeats: int) -> dict[str, float]:
    """Seconds by stage."""
    with open_source(song) as source:
        media, options = sniff(source), Options()
        stream = media.layer3(detector)

        def read(depth: int) -> int:
            return sum(1 for _ in stream.blocks(depth))

        depths = {"reading, sync": fields.FRAMES, **READER[detector]}
        jobs: dict[str, Callable[[], object]] = {
            n: functools.partial(read, d) for n, d in depths.items()
        }
        if detector == "pbd":
            jobs["decoding"] = lambda: sum(1 for _ in open_decoder(media).blocks(0, math.inf))
        jobs["bands"] = lambda: read_features(detector, media, 0, math.inf)
        cumulative = list(jobs)

        features, fit = read_features(detector, media, 0, math.inf), settings.load(detector)
        strength = pipeline.find_strength(features, detector)
        beats = pipeline.find_beats(strength, features.duration, options, fit)
        jobs["network"] = lambda: pipeline.find_strength(features, detector)
        jobs["inducer"] = lambda: pipeline.find_beats(strength, features.duration, options, fit)
        jobs["bars, result"] = lambda: pipeline.describe(
            features, detector, strength, beats, options
        )
        jobs["whole"] = lambda: beatscale.detect(song, detector=detector)
        runs = [{name: seconds(job) for name, job in jobs.items()} for _ in range(repeats)]
    times = {name: statistics.median(run[name] for run in runs) for name in jobs}
    for later, earlier in zip(cumulative[:0:-1], cumulative[-2::-1], strict=True):
        times[later] -= times[earlier]
    whole = times.pop("whole")
    return {**times, "other Python": whole - sum(times.values())}
