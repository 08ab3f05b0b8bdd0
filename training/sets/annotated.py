"""Real clips with annotated beats: the four fifths that train."""

from __future__ import annotations

import re
import zlib
from pathlib import Path

import numpy as np

from ..data.examples import Item, any_format
from ..data.recordings import recording
from ..data.sources import read_beats
from .manifest import Material

VARIANTS, SPREAD = 5, 0.22


def is_validation(name: str) -> bool:
    """Whether a clip is held out. Clips cut from one recording fall on the same side."""
    whole = re.sub(r"^(jku_Media_\d+)_.*", r"\1", name)
    return zlib.crc32(whole.encode()) % 5 == 0


def clips(material: Material, held_out: bool) -> list[Path]:
    def is_wanted(clip: Path) -> bool:
        # One clip's beats are all at 0.
        has_beats = np.diff(read_beats(clip.with_suffix(".beats"))[0]).all()
        return bool(has_beats) and is_validation(clip.stem) == held_out

    return material.recordings("train", is_wanted)


def items(material: Material) -> list[Item]:
    found = clips(material, held_out=False)
    return [recording(clip, i, SPREAD, any_format) for clip in found for i in range(VARIANTS)]
