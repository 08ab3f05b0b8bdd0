import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bytes, Floats

def decimate(avx2: bool, samples: Floats, taps: Floats, factor: int, out: Floats) -> None: ...
def cut_frames(samples: Floats, starts: NDArray[np.intp], window: Floats, out: Floats) -> None:
    """out[i] = samples[starts[i]:][:len(window)] * window"""

def fft_band_rows(
    onset: Floats,
    onset_width: float,
    pitch: Floats,
    pitch_width: float,
    rows: Bytes,
) -> None: ...
