"""Examples from recordings that have a `.beats` file beside them."""

from __future__ import annotations

import functools
import io
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from .examples import Encode, Item, Take
from .sources import read_beats


def _play(path: Path, spread: float, notes: dict[str, Any], rng: np.random.Generator) -> Take:
    # libsndfile refuses some Opus files that every player accepts.
    command = ["ffmpeg", "-v", "error", "-nostdin", "-i", str(path)]
    command += ["-c:a", "pcm_f32be", "-f", "au", "-"]
    decoded = subprocess.run(command, check=True, capture_output=True).stdout
    samples, rate = soundfile.read(io.BytesIO(decoded), dtype="float32")
    labels, speed = read_beats(path.with_suffix(".beats")), np.exp(rng.uniform(-spread, spread))
    return Take(samples, rate, *labels, speed=speed, notes=notes)


def recording(
    path: Path, variant: int = 0, spread: float = 0.0, encode: Encode | None = None, **notes: Any
) -> Item:
    """`spread` is the largest change of speed, as a natural logarithm."""
    return Item(path, variant, functools.partial(_play, path, spread, notes), encode)
