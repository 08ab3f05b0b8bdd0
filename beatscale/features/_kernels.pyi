import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Floats

def side_inputs(avx2: bool, rows: Bytes, silence: int, first: int, out: Floats) -> None: ...
def harmony_inputs(avx2: bool, rows: Bytes, silence: int, floors: Floats, out: Floats) -> None:
    """Fills `floors` too, for band_inputs."""

def band_inputs(avx2: bool, rows: Bytes, floors: Floats, first: int, out: Floats) -> None: ...
def decimate(avx2: bool, samples: Floats, taps: Floats, factor: int, out: Floats) -> None: ...
def cut_frames(samples: Floats, starts: NDArray[np.intp], window: Floats, out: Floats) -> None:
    """out[i] = samples[starts[i]:][:len(window)] * window"""

def fft_band_rows(
    avx2: bool,
    onset: Floats,
    onset_width: float,
    pitch: Floats,
    pitch_width: float,
    group: int,
    rows: Bytes,
) -> None: ...
def interpolate_rows(rows: Bytes, first: float, step: float, out: Bytes) -> None:
    """out[i] is `rows` at the fractional index first + i * step."""
