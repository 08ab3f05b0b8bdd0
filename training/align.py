"""Move each clip's beats onto its onsets.

Tapped annotations run early or late by up to 40 ms a clip, and sampled instruments speak late. A
network trained on them as they are would learn broad peaks.
"""

from __future__ import annotations

import numpy as np

from beatscale.core.grid import FRAME_RATE
from beatscale.features._kernels import ONSET_BANDS

from .example import Example

LAGS = np.arange(-3.5, 4, 0.25)  # frames
MUSIC_LAG = 0.2  # frames by which the flux peaks after a well-placed beat


def _flux_around_beats(example: Example) -> np.ndarray:
    levels = np.maximum(example.features.rows[:, :ONSET_BANDS], example.silence + 5.0)
    flux = np.concatenate([[0, 0], np.maximum(levels[2:] - levels[:-2], 0).mean(axis=1)])
    places = example.beat_frames[:, None] + LAGS
    return np.asarray(np.interp(places, np.arange(len(flux)), flux).mean(axis=0))


def beat_shifts(examples: list[Example], by_source: bool) -> dict[str, float]:
    """Seconds to add to each example's beats, by its name. The examples hold pbd's features."""
    groups: dict[str, list[Example]] = {}
    for example in examples:
        key = example.notes["source"] if by_source else example.path.stem
        groups.setdefault(key, []).append(example)
    shifts = {}
    for group in groups.values():
        best = np.mean([_flux_around_beats(example) for example in group], axis=0).argmax()
        shift = (LAGS[best] - MUSIC_LAG) / FRAME_RATE if 0 < best < len(LAGS) - 1 else 0.0
        shifts.update({example.path.stem: float(shift) for example in group})
    return shifts
