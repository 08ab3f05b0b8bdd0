"""The rest of a Layer III decoder: from MDCT lines through the hybrid filterbank to PCM."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bytes, Doubles, Floats
from .fields import LINES, SHORT_BLOCK
from .tables import ALIAS_COEFFICIENTS, SYNTHESIS_WINDOW

SUBBANDS, SUBBAND_LINES = 32, 18
_STEP = 128  # granules at a time: they stay in the cache
_CS = (1 / np.hypot(1, ALIAS_COEFFICIENTS)).astype(np.float32)
_CA = (ALIAS_COEFFICIENTS * _CS).astype(np.float32)
_MATRIXING = np.cos(np.outer(2 * np.arange(32) + 1, 16 + np.arange(64)) * np.pi / 64).astype("f4")
_TAPS = SYNTHESIS_WINDOW.reshape(16, SUBBANDS).astype(np.float32)


class Subbands(NamedTuple):
    """Lines after alias reduction, where each subband is a transform of its own."""

    lines: Floats  # [granule, channel, subband, line]
    block_type: Bytes  # [granule, channel, subband]


def _imdct(size: int) -> Doubles:
    n, k = np.arange(size), np.arange(size // 2)[:, None]
    return np.asarray(np.cos(np.pi / (2 * size) * (2 * n + 1 + size / 2) * (2 * k + 1)))


def _block_matrices() -> Floats:
    """For each block type, the map from a subband's 18 lines to its 36 windowed samples."""
    normal, brief = (np.sin(np.pi / size * (np.arange(size) + 0.5)) for size in (36, 12))
    start = np.concatenate([normal[:18], np.ones(6), brief[6:], np.zeros(6)])
    short, long = np.zeros((18, 36)), _imdct(36)
    for window in range(3):
        short[window::3, 6 + 6 * window : 18 + 6 * window] = _imdct(12) * brief
    return np.array([long * normal, long * start, short, long * start[::-1]], np.float32)


_INVERSE = _block_matrices()
_FORWARD = _INVERSE.transpose(0, 2, 1) / np.array([9, 9, 3, 9], np.float32)[:, None, None]


def _transform(values: Floats, block_type: Bytes, matrices: Floats) -> Floats:
    flat, types = values.reshape(-1, values.shape[-1]), block_type.ravel()
    out = flat @ matrices[0]
    for kind in (1, 2, 3):
        rows = np.flatnonzero(types == kind)
        out[rows] = flat[rows] @ matrices[kind]
    return np.asarray(out.reshape(*block_type.shape, -1))


def imdct(lines: Floats, block_type: Bytes) -> Floats:
    """Each subband's 36 windowed samples, whose halves overlap with the granules around."""
    return _transform(lines, block_type, _INVERSE)


def forward_mdct(samples: Floats, block_type: Bytes) -> Floats:
    """The lines that an encoder makes of each subband's 36 samples."""
    return _transform(samples, block_type, _FORWARD)


def reduce_aliases(lines: Floats, block_type: NDArray[Any], mixed: NDArray[Any]) -> Subbands:
    """Works in place on `lines`, which are [granule, channel, line]."""
    lines = lines.reshape(*block_type.shape, SUBBANDS, SUBBAND_LINES)
    types = np.repeat(block_type.astype(np.uint8)[..., None], SUBBANDS, axis=2)
    types[mixed > 0, :2] = 0
    for first in range(0, len(lines), _STEP):
        part, long = lines[first : first + _STEP], types[first : first + _STEP] != SHORT_BLOCK
        low, high, between = part[:, :, :-1, :9:-1], part[:, :, 1:, :8], long[:, :, 1:, None]
        lower, higher = low * _CS - high * _CA, high * _CS + low * _CA
        np.copyto(low, lower, where=between)
        np.copyto(high, higher, where=between)
    return Subbands(lines, types)


def synthesise(subbands: Subbands) -> Floats:
    """[sample, channel] from the first granule on; 1.0 is full scale."""
    granules, channels = subbands.lines.shape[:2]
    out = np.empty((granules * LINES, channels), np.float32)
    overlap = np.zeros((1, channels, SUBBANDS, SUBBAND_LINES), np.float32)
    vectors = np.zeros((channels, 15, 64), np.float32)
    for first in range(0, granules, _STEP):
        part = slice(first, first + _STEP)
        windowed = imdct(subbands.lines[part], subbands.block_type[part])
        samples = windowed[..., :18] + np.concatenate([overlap, windowed[:-1, ..., 18:]])
        overlap = windowed[-1:, ..., 18:]
        samples[..., 1::2, 1::2] *= -1  # frequency inversion
        slots = samples.transpose(1, 0, 3, 2).reshape(channels, -1, SUBBANDS)
        vectors = np.concatenate([vectors[:, -15:], slots @ _MATRIXING], axis=1)
        pcm, end = np.zeros(slots.shape, np.float32), vectors.shape[1]
        for age, taps in enumerate(_TAPS):
            half = slice(32, 64) if age % 2 else slice(0, 32)
            pcm += vectors[:, 15 - age : end - age, half] * taps
        out[first * LINES : (first + _STEP) * LINES] = pcm.reshape(channels, -1).T
    return out
