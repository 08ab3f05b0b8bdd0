"""Beat F on the test clips across encoders, bitrates, sample rates and channel modes.

The clips are mono. "Widened" ones get a synthetic side signal, so that both channels carry bits.
"""

from __future__ import annotations

import dataclasses
from pathlib import Path

import numpy as np
import soundfile
import soxr

from beatscale.detectors import DETECTORS
from training.data.effects import widen
from training.data.encode import Encoding

from . import common

MONO = Encoding(channels=1)
ENCODINGS = {
    "lame 128, mono": MONO,
    "lame 32, mono": dataclasses.replace(MONO, bitrate=32),
    "lame 64, mono": dataclasses.replace(MONO, bitrate=64),
    "lame 320, mono": dataclasses.replace(MONO, bitrate=320),
    "lame 64, mono, 22.05 kHz": dataclasses.replace(MONO, bitrate=64, rate=22050),
    "lame ABR 96, mono, 32 kHz": dataclasses.replace(MONO, mode="abr", bitrate=96, rate=32000),
    "lame 128, mono, 48 kHz": dataclasses.replace(MONO, rate=48000),
    "lame 64, widened joint stereo": Encoding(bitrate=64),
    "lame 128, widened joint stereo": Encoding(),
    "lame VBR 2, widened joint stereo": Encoding(mode="vbr", bitrate=2),
    "ffmpeg 192, widened joint stereo": Encoding("ffmpeg", bitrate=192),
    "shine 128, mono": dataclasses.replace(MONO, encoder="shine"),
    "shine 128, widened stereo": Encoding("shine"),
}


def _scores(clip: Path, name: str) -> list[float]:
    encoding = ENCODINGS[name]

    def encode(mp3: Path) -> None:
        samples, rate = soundfile.read(clip, dtype="float32")
        samples = soxr.resample(samples, rate, encoding.rate)
        if encoding.channels == 2:
            samples = widen(samples, encoding.rate, np.random.default_rng(list(clip.name.encode())))
        encoding.write(samples / max(np.abs(samples).max(), 1), mp3)

    mp3 = common.cached(f"{name}/{clip.stem}.mp3", encode)
    annotation, delay = clip.with_suffix(".beats"), encoding.delay(mp3)
    return [common.score(annotation, common.ours(d)(mp3), delay)[0] for d in DETECTORS]


def main() -> None:
    clips = common.test_clips(common.parser(__doc__).parse_args().corpus)
    means = {name: np.mean([_scores(clip, name) for clip in clips], axis=0) for name in ENCODINGS}
    base = next(iter(means.values()))
    rows = [
        [name, *(f"{f:.3f} ({f - b:+.3f})" for f, b in zip(mean, base, strict=True))]
        for name, mean in means.items()
    ]
    common.table("Beat F, and its change from the first row", ["kbit/s", *DETECTORS], rows)


if __name__ == "__main__":
    main()
