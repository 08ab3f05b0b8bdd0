"""Write 16-bit WAV files."""

from __future__ import annotations

import wave
from collections.abc import Iterable
from typing import IO

import numpy as np

from ....core.arrays import Floats
from ...pcm import BLOCK_VALUES

MAX_VALUES = (1 << 31) - 64  # a WAV file's sizes have 32 bits


def write_wav(
    out: IO[bytes], blocks: Iterable[Floats], rate: int, channels: int, length: int
) -> None:
    """Cuts or pads the blocks, [sample, channel], to `length`, so that `out` may be a pipe."""
    with wave.open(out, "wb") as file:
        file.setparams((channels, 2, rate, length, "NONE", ""))
        for block in blocks:
            for first in range(0, len(block), BLOCK_VALUES):
                part = block[first : first + min(BLOCK_VALUES, length)]
                file.writeframesraw(
                    np.rint(32768 * part).clip(-32768, 32767).astype(np.int16).tobytes()
                )
                length -= len(part)
        file.writeframesraw(bytes(2 * channels * length))
