"""Rows of band levels from decoded audio: short windows for onsets, long ones for pitches."""

from __future__ import annotations

import functools

import numpy as np

from ..core import cpu
from ..core.arrays import Bytes, Floats
from ..core.grid import FRAME_RATE, GROUP
from ..media.pcm import Decoder
from ._spectrum import TAPS_PER_PHASE, FftBands, SpectrumState
from .bands import TOP_HERTZ
from .decimation import low_pass, nearest_factor
from .kinds import SPECTRUM
from .rows import Features, RowGrid

_ONSET_RATE, _ONSET_WINDOW = 22050, 1024 / 22050  # Hz, and seconds
_PITCH_RATE, _PITCH_WINDOW = 22050 / 4, 4096 / 22050
_FFT_SIZES = [64, 128, 192, 256, 320, 384, 512, 640, 768, 1024, 1280, 1536]
LEAD_FRAMES = 4  # before the first sample, so that a beat right at the start is an onset
_TAIL_SECONDS = 0.25  # of silence after the last sample: more than the last group's windows reach


def _fft_size(rate: float, seconds: float) -> int:
    return min(_FFT_SIZES, key=lambda size: abs(size - seconds * rate))


@functools.lru_cache(maxsize=16)
def _bands(semitones: bool, rate: float, seconds: float) -> FftBands:
    return FftBands(semitones, rate, _fft_size(rate, seconds))


def pitch_bands(rate: float) -> FftBands:
    """The transform that gives the semitones of a signal at this rate."""
    return _bands(True, rate, _PITCH_WINDOW)


class Spectrum:
    """Rows from a stream of samples at one rate. They do not depend on how the stream is cut.

    `first_time` is that of the first row, in seconds after the first sample.
    """

    def __init__(self, rate: float, first_time: float) -> None:
        self.rate, self._first_time = rate, first_time
        self._samples = self._rows = 0  # so far
        onset = nearest_factor(rate, _ONSET_RATE)
        pitch = nearest_factor(rate / onset, _PITCH_RATE)
        # Seconds from a group's last frame until its rows come: half the long window, which is
        # centred on the group, and the reach of both filters.
        low = rate / onset / pitch
        reach = _fft_size(low, _PITCH_WINDOW) / 2 + TAPS_PER_PHASE / 2 * (1 + 1 / pitch)
        self.delay = reach / low - (GROUP - 1) / 2 / FRAME_RATE
        self._state = SpectrumState(
            low_pass(onset),
            _bands(False, rate / onset, _ONSET_WINDOW),
            low_pass(pitch),
            pitch_bands(low),
            first_time,
        )

    def push(self, samples: Floats) -> Bytes:
        """Take more [sample, 2]; returns the rows of the groups whose windows are now whole."""
        rows = np.empty((self._state.count_for(len(samples)), SPECTRUM.width), np.uint8)
        self._state.push(cpu.avx2, samples, rows)
        self._samples += len(samples)
        self._rows += len(rows)
        return rows

    def flush(self) -> Bytes:
        """End the stream. Returns the rest, up to the group in which its end falls."""
        frames = (self._samples / self.rate - self._first_time) * FRAME_RATE
        left = (int(round(frames, 6)) // GROUP + 1) * GROUP - self._rows
        return self.push(np.zeros((int(_TAIL_SECONDS * self.rate), 2), np.float32))[: max(left, 0)]


def pcm_rows(decoder: Decoder, start: float, stop: float) -> Features:
    grid, spectrum = RowGrid(SPECTRUM), None

    def keep(rows: Bytes) -> None:
        grid.reserve(len(rows))[:] = rows

    for block in decoder.blocks(start, stop, TOP_HERTZ):
        if spectrum is None:
            grid.origin = block.start - LEAD_FRAMES / FRAME_RATE
        elif spectrum.rate != block.rate:
            keep(spectrum.flush())
        if spectrum is None or spectrum.rate != block.rate:
            spectrum = Spectrum(block.rate, grid.origin + grid.count / FRAME_RATE - block.start)
        keep(spectrum.push(block.samples))
    if spectrum is not None:
        keep(spectrum.flush())
    return grid.finish(decoder.duration, decoder.warnings)
