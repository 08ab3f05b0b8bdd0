"""Decoded audio, from any decoder, as blocks of stereo float32 samples."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats
from .checks import check_duration, check_format

BLOCK_VALUES = 1 << 17  # samples times channels in a block: half a megabyte, which a cache holds
TYPICAL_BYTES_PER_SECOND = 16_000  # 128 kbit/s, for guessing a length that a file does not state
LEAD_IN_SECONDS = 1.0  # decoded on either side of a window, so that its edges are no onsets
_LOUDEST = 8.0  # far over full scale; anything beyond is damage
NOT_FINITE = "some samples were NaN or infinite, and count as silence"


class Unsupported(Exception):
    """One decoder does not take the media, for the reason given. Another may."""


class PcmBlock(NamedTuple):
    samples: Floats  # [sample, 2]
    rate: float
    start: float  # seconds


class Decoder(Protocol):
    """Each block starts where the last one ended. Audio that is lost comes as silence.

    `duration` and `warnings` are final once `blocks` has run out.
    """

    duration: float
    warnings: list[str]

    def estimated_duration(self) -> float: ...

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        """The caller hears nothing above `top_hertz`. A decoder may save work by leaving that out,
        and lower the blocks' rate as far as twice `top_hertz`; the clock stays the same."""


def tame(samples: Floats, warnings: list[str]) -> Floats:
    """Clear what is not a number, and clip what is absurdly loud."""
    if samples.size and not -_LOUDEST <= samples.min() <= samples.max() <= _LOUDEST:
        finite = np.isfinite(samples)
        if not finite.all() and NOT_FINITE not in warnings:
            warnings.append(NOT_FINITE)
        samples = np.clip(np.where(finite, samples, np.float32(0)), -_LOUDEST, _LOUDEST)
    return samples


def to_stereo(samples: Floats) -> Floats:
    """Fold [sample, channel] to two channels."""
    if samples.shape[1] == 2:
        return np.ascontiguousarray(samples)
    return fold_channels(list(samples.T))


def fold_channels(channels: Sequence[NDArray[Any]]) -> Floats:
    """[sample, 2]. Mono goes to both sides; more channels go to the left and right in turn."""
    stereo = np.empty((len(channels[0]), 2), np.float32)
    stereo[:, 0], stereo[:, 1] = channels[0], channels[1 % len(channels)]
    for index in range(2, len(channels)):
        stereo[:, index % 2] += channels[index]
    return stereo


def _centred(samples: NDArray[Any], middle: float) -> NDArray[np.float64]:
    with np.errstate(invalid="ignore"):  # NumPy would warn of a signalling NaN
        return samples.astype(np.float64) - middle


class ArrayDecoder:
    """Samples that the caller holds, of any numeric type and level."""

    def __init__(self, samples: ArrayLike, rate: float) -> None:
        array: NDArray[Any] = np.asarray(samples)
        if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
            raise ValueError("samples must be real numbers, in one or two dimensions")
        if not 0 < rate < np.inf:
            raise ValueError(f"sample_rate must be positive, not {rate!r}")
        if array.ndim == 1:
            array = array[:, None]
        elif 0 < array.shape[0] < array.shape[1] or not array.shape[1]:
            array = array.T  # channels first, as librosa has them
        check_format("<samples>", rate, max(array.shape[1], 1))
        self._array, self._rate = array, float(rate)
        self.duration = len(array) / self._rate
        self.warnings: list[str] = []
        check_duration("<samples>", self.duration)

    def estimated_duration(self) -> float:
        return self.duration

    def blocks(self, start: float, stop: float, top_hertz: float = math.inf) -> Iterator[PcmBlock]:
        first = int(min(max(start - LEAD_IN_SECONDS, 0), self.duration) * self._rate)
        last = int(min(stop + LEAD_IN_SECONDS, self.duration + 1) * self._rate)
        array, step = self._array[first:last], BLOCK_VALUES // max(self._array.shape[1], 2)
        kind = array.dtype.kind
        middle = 2.0 ** (8 * array.itemsize - 1) if kind == "u" else 0.0
        peak = 0.0
        for offset in range(0, len(array), step):
            part = np.abs(_centred(array[offset : offset + step], middle))
            peak = max(peak, part.max(initial=0.0, where=np.isfinite(part)))
        # Floats may be on an integer's scale, but a quiet passage must stay quiet.
        scale = 1 / max(peak, 1.0)
        for offset in range(0, len(array), step):
            part = _centred(array[offset : offset + step], middle) * scale
            stereo = to_stereo(tame(part.astype(np.float32), self.warnings))
            yield PcmBlock(stereo, self._rate, (first + offset) / self._rate)
