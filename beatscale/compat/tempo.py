"""librosa's hints on the tempo, as options of `detect`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.options import number

START_BPM, TIGHTNESS = 120.0, 100  # librosa's defaults
# The factor by which the tempo may differ from `start_bpm`. It is over the square root of 2, so
# that the range always holds the true tempo, or a half or a double of it.
_REACH = 1.5
_START_BPM_RANGE = (15, 400)  # with that factor, it stays inside the tempi that `detect` takes


def tempo_options(
    *,
    start_bpm: float = START_BPM,
    bpm: Any = None,
    tightness: float = TIGHTNESS,
    onset_envelope: object = None,
    prior: object = None,
) -> dict[str, Any]:
    for name, given, reason in [
        ("onset_envelope", onset_envelope is not None, "give y, or use beatscale.induce on onsets"),
        ("prior", prior is not None, "give start_bpm"),
        ("tightness", tightness != TIGHTNESS, "its tracker has no such setting"),
        ("a bpm that varies", np.size(bpm) != 1, "give one number, or none"),
    ]:
        if given:
            raise ValueError(f"beatscale cannot honour {name}: {reason}")
    if bpm is not None:
        return {"bpm": np.asarray(bpm).item()}
    guess = number("start_bpm", np.asarray(start_bpm).item(), *_START_BPM_RANGE)
    return {} if guess == START_BPM else {"min_bpm": guess / _REACH, "max_bpm": guess * _REACH}
