"""Excerpts of games' soundtracks. They have no labels until a teacher gives them some."""

from __future__ import annotations

import functools
from pathlib import Path

import numpy as np
import soundfile

from ..data.examples import SECONDS, Item, Take
from ..data.sources import keep_music
from .manifest import Material

EXCERPTS = 2  # of each track


def _play(track: Path, variant: int, rng: np.random.Generator) -> Take:
    info = soundfile.info(track)
    start = (variant + rng.random()) / EXCERPTS * (info.duration - SECONDS)
    first, count = int(start * info.samplerate), int(SECONDS * info.samplerate)
    samples, rate = soundfile.read(track, count, first, dtype="float32")
    return Take(samples, rate, speed=np.exp(rng.uniform(-0.15, 0.15)), start=first / rate)


def items(material: Material) -> list[Item]:
    found = []
    for track in sorted(material.packages("soundtracks", keep_music).glob("*/*")):
        for variant in range(EXCERPTS):
            play = functools.partial(_play, track, variant)
            found.append(Item(track, variant, play, stem=f"{track.parent.name}-{track.stem}"))
    return found
