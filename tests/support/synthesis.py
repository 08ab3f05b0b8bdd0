"""The rest of a Layer III decoder, from the standard's formulas: MDCT lines to PCM."""

import numpy as np

N36, N12 = np.arange(36), np.arange(12)
NORMAL = np.sin(np.pi / 36 * (N36 + 0.5))
SHORT = np.sin(np.pi / 12 * (N12 + 0.5))
START = np.concatenate([NORMAL[:18], np.ones(6), SHORT[6:], np.zeros(6)])


def _imdct(size):
    n, k = np.arange(size), np.arange(size // 2)[:, None]
    return np.cos(np.pi / (2 * size) * (2 * n + 1 + size / 2) * (2 * k + 1))


def _block_matrices():
    """For each block type, the map from a subband's 18 lines to its 36 windowed samples."""
    short = np.zeros((18, 36))
    for window in range(3):
        short[window::3, 6 + 6 * window : 18 + 6 * window] = _imdct(12) * SHORT
    return [_imdct(36) * NORMAL, _imdct(36) * START, short, _imdct(36) * START[::-1]]


def _reduce_aliases(lines, block_type, mixed, coefficients):
    cs = 1 / np.sqrt(1 + coefficients**2)
    ca = coefficients * cs
    for subband in range(1, 32):
        rows = np.flatnonzero((block_type != 2) | (mixed & (subband == 1)))[:, None]
        below, above = 18 * subband - 1 - np.arange(8), 18 * subband + np.arange(8)
        low, high = lines[rows, below], lines[rows, above]
        lines[rows, below], lines[rows, above] = low * cs - high * ca, high * cs + low * ca


def _subband_samples(lines, block_type, mixed):
    types = np.repeat(block_type[:, None], 32, axis=1)
    types[mixed, :2] = 0
    lines = lines.reshape(-1, 32, 18)
    windowed = np.zeros((len(lines), 32, 36))
    for kind, matrix in enumerate(_block_matrices()):
        windowed[types == kind] = lines[types == kind] @ matrix
    samples = windowed[:, :, :18].copy()
    samples[1:] += windowed[:-1, :, 18:]
    samples[:, 1::2, 1::2] *= -1
    return samples.transpose(0, 2, 1).reshape(-1, 32)


def _polyphase(samples, window):
    matrixing = np.cos((16 + np.arange(64)) * (2 * np.arange(32)[:, None] + 1) * np.pi / 64)
    vectors = np.vstack([np.zeros((15, 64)), samples @ matrixing])
    out = np.zeros((len(samples), 32))
    for age in range(16):
        half = slice(32, 64) if age % 2 else slice(0, 32)
        out += vectors[15 - age : len(vectors) - age, half] * window[32 * age : 32 * age + 32]
    return out.ravel()


def synthesise(mdct, constants):
    """[sample, channel] in steps of 16-bit PCM, from the first granule on."""
    window = np.array(constants["synthesis_window_times_65536"]) / 65536
    channels = []
    for channel in range(mdct.lines.shape[1]):
        lines = mdct.lines[:, channel].astype(np.float64)
        block_type, mixed = mdct.block_type[:, channel], mdct.mixed_block_flag[:, channel] > 0
        _reduce_aliases(lines, block_type, mixed, np.array(constants["alias_coefficients"]))
        channels.append(_polyphase(_subband_samples(lines, block_type, mixed), window))
    return np.clip(np.stack(channels, axis=1) * 32768, -32768, 32767)
