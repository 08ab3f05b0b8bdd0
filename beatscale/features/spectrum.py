"""Rows of band levels from decoded audio: short windows for onsets, long ones for pitches.

The left and right channels are the real and imaginary parts of one signal, so one FFT serves both.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Doubles, Floats
from ..core.grid import FRAME_RATE, GROUP
from ..media.pcm import Decoder, PcmBlock
from ._spectrum import cut_frames, fft_band_rows
from .bands import TOP_HERTZ
from .decimation import Decimator
from .rows import BAND_ROW, Features, RowGrid

_ONSET_RATE, _ONSET_WINDOW = 22050, 1024 / 22050
_PITCH_RATE, _PITCH_WINDOW = 22050 / 4, 4096 / 22050
_BATCH = 128  # frames transformed at once, within the processor's cache
_FFT_SIZES = [32, 48, 64, 96, 128, 192, 256, 320, 384, 512, 640, 768, 1024, 1280, 1536]
_LEAD_FRAMES = 4  # before the first sample, so that a beat right at the start is an onset


class _Analyser:
    """Decimates a stream of samples to about `target` Hz, and takes spectra of it."""

    def __init__(self, rate: float, target: float, seconds: float, start: float) -> None:
        self._decimator = Decimator(rate, target)
        self.rate = self._decimator.rate
        size = min(_FFT_SIZES, key=lambda size: abs(size - seconds * self.rate))
        self.bin_width = self.rate / size
        window = np.hanning(size + 1)[:-1]
        self._window = np.repeat(window * size / window.sum(), 2).astype(np.float32)
        self._samples = np.zeros((int(self.rate / 2), 2), np.float32)
        self._start = start - len(self._samples) / self.rate

    def push(self, samples: Floats) -> Floats:
        """Take more input; returns what it became at the lower rate."""
        lowered = self._decimator.push(samples)
        self._samples = np.concatenate([self._samples, lowered])
        return lowered

    def horizon(self) -> float:
        """The latest time on which a whole window can be centred."""
        return self._start + (len(self._samples) - len(self._window) // 4 - 2) / self.rate

    def spectra(self, times: Doubles) -> Floats:
        """Spectra centred on `times`, as (real, imaginary) pairs. Earlier samples are let go."""
        starts = np.rint((times - self._start) * self.rate).astype(np.intp) - len(self._window) // 4
        frames = np.empty((len(times), len(self._window)), np.float32)
        cut_frames(self._samples.ravel(), 2 * starts, self._window, frames)
        self._samples = self._samples[starts[-1] :]
        self._start += int(starts[-1]) / self.rate
        signal: NDArray[Any] = frames.view(np.complex64)
        # With any other norm, NumPy's integer scale factor promotes the transform to double.
        np.fft.fft(signal, norm="forward", out=signal)
        return frames


class _Run:
    """A stretch of audio at one sample rate."""

    def __init__(self, first: PcmBlock, grid: RowGrid) -> None:
        self.rate, self._grid, self._end = first.rate, grid, first.start
        self._onset = _Analyser(first.rate, _ONSET_RATE, _ONSET_WINDOW, first.start)
        self._pitch = _Analyser(self._onset.rate, _PITCH_RATE, _PITCH_WINDOW, first.start)

    def push(self, samples: Floats) -> None:
        self._end += len(samples) / self.rate
        self._pitch.push(self._onset.push(samples))
        self._emit(min(self._onset.horizon(), self._pitch.horizon()))

    def flush(self) -> None:
        self._pitch.push(self._onset.push(np.zeros((int(self.rate / 2), 2), np.float32)))
        self._emit(self._end + GROUP / FRAME_RATE)

    def _emit(self, until: float) -> None:
        grid = self._grid
        ready = int((until - grid.origin) * FRAME_RATE) // GROUP * GROUP
        while grid.count < ready:
            times = (
                grid.origin + np.arange(grid.count, min(grid.count + _BATCH, ready)) / FRAME_RATE
            )
            onset = self._onset.spectra(times)
            pitch = self._pitch.spectra(times[::GROUP] + (GROUP - 1) / 2 / FRAME_RATE)
            widths = self._onset.bin_width, self._pitch.bin_width
            rows = grid.reserve(len(times))
            fft_band_rows(onset, widths[0], pitch, widths[1], rows)


def pcm_rows(decoder: Decoder, start: float, stop: float) -> Features:
    grid, run = RowGrid(BAND_ROW), None
    for block in decoder.blocks(start, stop, TOP_HERTZ):
        if run is None:
            grid.origin = block.start - _LEAD_FRAMES / FRAME_RATE
        elif run.rate != block.rate:
            run.flush()
        if run is None or run.rate != block.rate:
            run = _Run(block, grid)
        run.push(block.samples)
    if run is not None:
        run.flush()
    return grid.finish(decoder.duration, decoder.warnings)
