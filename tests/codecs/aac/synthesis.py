"""AAC's synthesis filterbank in NumPy, straight from the standard's formulas."""

import functools

import numpy as np

ONLY_LONG, LONG_START, EIGHT_SHORT, LONG_STOP = range(4)
LONG, SHORT = 1024, 128
FLAT = (LONG - SHORT) // 2  # samples before the first short window


@functools.cache
def basis(lines):
    n, k = np.arange(2 * lines) + (lines + 1) / 2, np.arange(lines) + 0.5
    return np.cos(np.pi / lines * np.outer(k, n)) / lines


@functools.cache
def slope(shape, lines):
    """The rising half of a sine window, or of a Kaiser-Bessel derived one."""
    if not shape:
        return np.sin(np.pi / (2 * lines) * (np.arange(lines) + 0.5))
    sums = np.cumsum(np.kaiser(lines + 1, np.pi * (4 if lines == LONG else 6)))
    return np.sqrt(sums[:-1] / sums[-1])


def half(shape, steep):
    return (
        np.r_[np.zeros(FLAT), slope(shape, SHORT), np.ones(FLAT)] if steep else slope(shape, LONG)
    )


def synthesise_channel(lines, sequences, shapes):
    samples = np.zeros((len(lines) + 1) * LONG)
    unwindowed, before = lines @ basis(LONG), 0
    for frame, (sequence, shape) in enumerate(zip(sequences, shapes, strict=True)):
        out = samples[frame * LONG :][: 2 * LONG]
        if sequence == EIGHT_SHORT:
            for index, part in enumerate(lines[frame].reshape(8, SHORT) @ basis(SHORT)):
                window = np.r_[slope(shape if index else before, SHORT), slope(shape, SHORT)[::-1]]
                out[FLAT + index * SHORT :][: 2 * SHORT] += part * window
        else:
            rise, fall = half(before, sequence == LONG_STOP), half(shape, sequence == LONG_START)
            out += unwindowed[frame] * np.r_[rise, fall[::-1]]
        before = shape
    return samples[:-LONG] / 32768


def synthesise(frames):
    """[sample, channel] from records at the depth MDCT."""
    fields = frames["lines"], frames["sequence"], frames["shape"]
    channels = range(frames["channels"].max())
    return np.column_stack([synthesise_channel(*(f[:, ch] for f in fields)) for ch in channels])
