"""Series from mono audio that is cut into frames, at about the rate that a paper asks for."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..core.arrays import Floats
from ..features.decimation import Decimator
from ..media.pcm import Decoder, PcmBlock
from .series import Series, SeriesGrid

_BATCH_SAMPLES = 1 << 18  # in the frames that are reduced at once
_OPPOSITE_PHASE = 10  # side energy over mid energy, above which the channels cancel in their mean
_DECIMATOR_DELAY = 0.002  # seconds of silence that push the last samples out of the decimator


class Framing(NamedTuple):
    rate: float  # Hz; the audio is decimated by the whole factor that comes nearest
    window: float  # seconds
    hop: float  # seconds
    # From [history + frame, sample] and the sample rate to [frame, feature].
    reduce: Callable[[Floats, float], Floats]
    width: int  # of the features
    history: int = 0  # earlier frames that `reduce` needs


@functools.lru_cache(maxsize=8)
def _hann(size: int) -> Floats:
    return (np.hanning(size + 2)[1:-1] * 2 / size).astype(np.float32)


def spectra(frames: Floats) -> NDArray[Any]:
    """Under a Hann window, and zero-padded to a size at which the FFT is fast."""
    length = frames.shape[1]
    # The least size that is one of these times a power of two.
    size = min(k << (max(length - 1, 0) // k).bit_length() for k in (2, 6, 10, 18))
    # With any other norm, NumPy's integer scale factor promotes the transform to double.
    return np.fft.rfft(frames * (_hann(length) * np.float32(size)), size, norm="forward")


def bin_edges(hertz: tuple[float, ...], rate: float, bins: int) -> NDArray[np.int64]:
    return np.asarray(np.rint(np.array(hertz) * 2 * (bins - 1) / rate).clip(0, bins), np.int64)


class _Framer:
    """Frames audio for as long as its sample rate stays the same."""

    def __init__(self, framing: Framing, first: PcmBlock, grid: SeriesGrid) -> None:
        self._framing, self._grid = framing, grid
        self._decimator = Decimator(first.rate, framing.rate)
        rate = self._decimator.rate
        self._size, self._hop = (max(round(s * rate), 1) for s in (framing.window, framing.hop))
        self._samples = np.zeros(self._size // 2 + framing.history * self._hop, np.float32)
        self._start, self._done = first.start, 0

    def push(self, stereo: Floats) -> None:
        framing, rate = self._framing, self._decimator.rate
        samples = np.concatenate([self._samples, self._decimator.push(stereo)[:, 0]])
        count = max((len(samples) - self._size) // self._hop + 1 - framing.history, 0)
        step = max(_BATCH_SAMPLES // self._size, 1)
        for first in range(0, count, step):
            frames = sliding_window_view(samples, self._size)[:: self._hop][first:]
            values = framing.reduce(frames[: step + framing.history], rate)
            self._grid.add(values, self._start + self._done * self._hop / rate, self._hop / rate)
            self._done += len(values)
        self._samples = samples[count * self._hop :]

    def flush(self, rate: float) -> None:
        seconds = self._framing.window / 2 + _DECIMATOR_DELAY
        self.push(np.zeros((int(rate * seconds), 2), np.float32))


def _mono(decoder: Decoder, start: float, stop: float) -> Iterator[PcmBlock]:
    """The channels' mean in the first column; their difference, if they are in opposite phase."""
    mid_energy = side_energy = 0.0
    for block in decoder.blocks(start, stop):
        left, right = block.samples.T
        mid, side = (left + right) / 2, (left - right) / 2
        mid_energy += float(np.square(mid).sum())
        side_energy += float(np.square(side).sum())
        pair = np.zeros_like(block.samples)
        pair[:, 0] = side if side_energy > _OPPOSITE_PHASE * mid_energy else mid
        yield block._replace(samples=pair)


def frame_series(decoder: Decoder, start: float, stop: float, *framings: Framing) -> list[Series]:
    """A series for each framing, from one pass over the audio."""
    grids, framers, rate = [SeriesGrid(f.width) for f in framings], list[_Framer](), 0.0
    for block in _mono(decoder, start, stop):
        if block.rate != rate:
            for framer in framers:
                framer.flush(rate)
            framers = [_Framer(f, block, grid) for f, grid in zip(framings, grids, strict=True)]
            rate = block.rate
        for framer in framers:
            framer.push(block.samples)
    for framer in framers:
        framer.flush(rate)
    return [grid.finish(decoder.duration, decoder.warnings) for grid in grids]
