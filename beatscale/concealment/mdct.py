"""One subband's MDCT and its inverse, under each block type's window."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Bytes, Doubles, Floats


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
