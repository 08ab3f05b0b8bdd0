"""A tracker's input of samples. Its rows are those that a file of the same samples gives."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import limits
from ..core.arrays import Floats
from ..core.grid import FRAME_RATE
from ..features.spectrum import LEAD_FRAMES, Spectrum
from ..media.checks import check_format
from ..media.pcm import BLOCK_VALUES, tame, to_stereo
from .beat import Beat
from .learned import LearnedFollower

# Beats are reported this much sooner, so that they are in time even in a sound card's blocks of
# 1,024 samples at 44.1 kHz.
BLOCK_SECONDS = 0.02
_PIECE_SECONDS = 4.0  # of a large chunk at a time: fewer than MAX_GROUPS
_USUAL_CHANNELS = 8  # two rows of more numbers than this are two channels
# Floats may be on the scale of 16-bit integers. One between these sizes says so, for some seconds.
_INTEGER_SIZES, _INTEGER_SCALE, _INTEGER_SECONDS = (8.0, 65536.0), 2.0**-15, 10.0
_ORIGIN = -LEAD_FRAMES / FRAME_RATE


def wait(spectrum: Spectrum) -> float:
    """Seconds of audio that may have come after a group's last frame when its rows do."""
    return spectrum.delay + BLOCK_SECONDS


def _checked(sample_rate: object) -> float:
    if not isinstance(sample_rate, numbers.Real) or not 0 < float(sample_rate) < np.inf:
        raise ValueError(f"the detector 'pbd' needs a positive sample_rate, not {sample_rate!r}")
    check_format("<samples>", float(sample_rate), 1)
    return float(sample_rate)


class SampleInput:
    def __init__(self, follower: LearnedFollower, sample_rate: object) -> None:
        self._follower, self._rate = follower, _checked(sample_rate)
        self._spectrum = Spectrum(self._rate, _ORIGIN)
        self._wait = wait(self._spectrum)
        self._count = 0  # samples
        self._channel_axis, self._channels = 1, 0  # of the last chunk in two dimensions
        self._integers_until = 0  # the count up to which floats are on an integer's scale

    @property
    def time(self) -> float:
        return self._count / self._rate

    def feed(self, chunk: object) -> list[Beat]:
        array, beats = self._by_sample(chunk), []
        step = min(int(_PIECE_SECONDS * self._rate), BLOCK_VALUES // max(array.shape[1], 2))
        for first in range(0, len(array), step):
            stereo = to_stereo(self._scaled(array[first : first + step]))
            self._count += len(stereo)
            if len(rows := self._spectrum.push(stereo)):
                beats += self._follower.hear_rows(rows, _ORIGIN, 1.0, self._wait)
        return beats

    def flush(self) -> list[Beat]:
        beat = self._follower.foresee()
        return [beat] if beat and beat.time <= self.time else []

    def _by_sample(self, chunk: object) -> NDArray[Any]:
        """As [sample, channel]."""
        if isinstance(chunk, bytes | bytearray | str):
            kind = type(chunk).__name__
            raise ValueError(f"the detector 'pbd' takes an array of samples, not {kind}")
        array = np.asarray(chunk)
        if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
            raise ValueError("samples must be real numbers, in one or two dimensions")
        if array.ndim == 1 or not array.size:
            return array.reshape(array.size, 1)
        # A short chunk could be either way round, so it is taken as the ones before it were.
        if array.shape[self._channel_axis] != self._channels:
            rows, columns = array.shape
            most = _USUAL_CHANNELS if rows <= 2 else limits.MAX_CHANNELS
            axis = int(columns <= most or rows > columns)
            check_format("<samples>", self._rate, array.shape[axis])
            self._channel_axis, self._channels = axis, array.shape[axis]
        return array if self._channel_axis else array.T

    def _scaled(self, array: NDArray[Any]) -> Floats:
        """With full scale at 1. A file is scaled by its peak, which a stream does not know yet."""
        kind, bits = array.dtype.kind, 8 * array.itemsize
        if kind != "f" and bits <= 32:  # wider ones come from Python's integers, of any scale
            scaled = array.astype(np.float32) * np.float32(2.0 ** (1 - bits))
            return scaled - 1 if kind == "u" else scaled
        with np.errstate(over="ignore", invalid="ignore"):  # a signalling NaN is invalid
            samples = array.astype(np.float32, copy=False)
        sizes, (least, most) = np.abs(samples), _INTEGER_SIZES
        if self._count >= self._integers_until and sizes.max() <= least:
            return samples
        counts = self._count + np.arange(len(samples))
        is_integer = ((sizes > least) & (sizes <= most)).any(axis=1)
        until = np.where(is_integer, counts + int(_INTEGER_SECONDS * self._rate), 0)
        until = np.maximum(np.maximum.accumulate(until), self._integers_until)
        self._integers_until = int(until[-1])
        scales = np.where(counts < until, _INTEGER_SCALE, 1).astype(np.float32)
        with np.errstate(invalid="ignore"):
            return tame(samples * scales[:, None], [])
