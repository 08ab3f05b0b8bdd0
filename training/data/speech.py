"""Synthetic speech, which stands for a voice in music and for sound without a beat."""

from __future__ import annotations

import io
import subprocess
from pathlib import Path

import numpy as np
import soundfile
import soxr

from .synth import RATE

PROSE = Path("/usr/share/common-licenses/GPL-3")


def speech(rng: np.random.Generator) -> np.ndarray:
    words = PROSE.read_text().split()
    first = rng.integers(len(words) - 100)
    voice = (
        f"{rng.choice(['en', 'en-us', 'de', 'fr', 'es'])}+{rng.choice(['m1', 'm3', 'f2', 'f4'])}"
    )
    command = ["espeak-ng", "--stdout", "-v", voice, "-s", str(rng.integers(130, 200))]
    text = " ".join(words[first : first + 100]).encode()
    wav = subprocess.run(command, input=text, check=True, capture_output=True).stdout
    samples, rate = soundfile.read(io.BytesIO(wav))
    return np.asarray(soxr.resample(samples, rate, RATE))
