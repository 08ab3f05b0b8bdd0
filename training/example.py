"""One example as training sees it: rows of features with their labels."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beatscale.core.grid import FRAME_RATE
from beatscale.features.rows import Features


@dataclass
class Example:
    path: Path
    features: Features
    silence: int
    beats: np.ndarray
    positions: np.ndarray
    notes: dict[str, Any]  # where it came from and how it was encoded
    found: np.ndarray | None = None  # the inducer's beats, where a bar network is to learn on them

    @property
    def beat_frames(self) -> np.ndarray:
        return np.asarray((self.beats - self.features.origin) * FRAME_RATE)
