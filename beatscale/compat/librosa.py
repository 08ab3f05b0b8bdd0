"""Write `from beatscale.compat.librosa import beat_track` for `from librosa.beat import ...`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..api import detect_samples
from ..core.options import choice, number
from .tempo import START_BPM, TIGHTNESS, tempo_options

__all__ = ["beat_track"]


def beat_track(
    *,
    y: ArrayLike | None = None,
    sr: float = 22050,
    onset_envelope: None = None,
    hop_length: int = 512,
    start_bpm: float = START_BPM,
    tightness: float = TIGHTNESS,
    trim: bool = True,
    bpm: float | NDArray[Any] | None = None,
    prior: None = None,
    units: str = "frames",
    sparse: bool = True,
) -> tuple[Any, NDArray[Any]]:
    """The tempo and the beats of mono samples, by "pbd", in the types of librosa 0.11.

    The tempo is an array of one number; `bpm` itself, if that is given; and 0.0 with no beats.
    Another `start_bpm` than 120 keeps it within a factor of 1.5. Silence at either end gets no
    beats, whatever `trim` says.

    Raises:
        ValueError: for `onset_envelope`, `prior`, `tightness`, a `bpm` that varies, or channels.

    Example:
        >>> from beatscale.compat.librosa import beat_track
        >>> tempo, frames = beat_track(y=(np.arange(10 * 8000) % 4000 < 20) * 1.0, sr=8000)
        >>> tempo.round().tolist(), frames.dtype.kind
        ([120.0], 'i')
    """
    options = tempo_options(
        start_bpm=start_bpm,
        bpm=bpm,
        tightness=tightness,
        onset_envelope=onset_envelope,
        prior=prior,
    )
    choice("units", units, ["frames", "samples", "time"])
    hop, samples = int(number("hop_length", hop_length, 1)), np.asarray(y)
    if samples.ndim != 1:
        raise ValueError("y must be samples of one channel; beatscale.detect_samples takes more")
    result = detect_samples(samples, sr, **options)
    tempo = 0.0 if result.tempo is None else np.array([result.tempo]) if bpm is None else bpm
    frames = np.unique(np.rint(result.beats * sr / hop).astype(int).clip(0, len(samples) // hop))
    if not sparse:
        return tempo, np.isin(np.arange(len(samples) // hop + 1), frames)
    # As in librosa, samples and times are rounded to its frames, so the units convert exactly.
    return tempo, {"frames": frames, "samples": frames * hop, "time": frames * hop / sr}[units]
