"""Write 16-bit WAV files."""

from __future__ import annotations

import wave
from collections.abc import Iterable
from typing import IO

import numpy as np

from ....core.arrays import Floats

MAX_VALUES = (1 << 31) - 64  # a WAV file's sizes have 32 bits
_STEP = 1 << 17  # samples that are converted at once, which bounds the memory


def write_wav(
    out: IO[bytes], blocks: Iterable[Floats], rate: int, channels: int, length: int
) -> None:
    """Cuts or pads the blocks, [sample, channel], to `length`, so that `out` may be a pipe."""
    with wave.open(out, "wb") as file:
        file.setparams((channels, 2, rate, length, "NONE", ""))
        for block in blocks:
            for first in range(0, len(block), _STEP):
                part = block[first : first + min(_STEP, length)]
                file.writeframesraw(
                    np.rint(32768 * part).clip(-32768, 32767).astype(np.int16).tobytes()
                )
                length -= len(part)
        file.writeframesraw(bytes(2 * channels * length))
