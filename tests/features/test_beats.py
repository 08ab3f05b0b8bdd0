"""The bar network's inputs, against the same sums in NumPy."""

import numpy as np
import pytest

from beatscale.core import cpu
from beatscale.features.beats import BeatInputs
from beatscale.features.kinds import SIDE, SPECTRUM

UNIT, SILENCE, BEATS = 1024, 60, 24
EDGES, LAGS = [0, 2, 4, 8, 16, 28, 40, 52, 64], [1, 2, 3, 4, 6, 8]


def random_rows(kind, seed=0, count=1000):
    return np.random.default_rng(seed).integers(20, 160, (count, kind.width), np.uint8)


def random_beats(seed=0):
    lengths = np.random.default_rng(seed).uniform(25, 45, BEATS)
    return 20 + lengths.cumsum() - lengths, lengths


def inputs(kind, rows, starts, lengths, avx2=cpu.avx2):
    pitches, others = BeatInputs(avx2, kind, rows, SILENCE, starts, lengths).read(avx2, UNIT)
    count = len(starts)
    return pitches.reshape(count, 12, pitches.shape[1]), others.reshape(count, 144)


def sums(values, starts, lengths, edges):
    """[beat, part, value] between edges that are shares of a beat, and the parts' frames."""
    frames = np.floor(starts[:, None] + lengths[:, None] * edges).astype(int) + 1
    running = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    return np.diff(running[frames], axis=1), np.diff(frames)[..., None]


def by_group(values, edges):
    return np.add.reduceat(values, edges[:-1], axis=1) / np.diff(edges)


def standard(values):
    return (values - values.mean((0, 1))) / np.sqrt(values.var((0, 1)) + 0.3)


@pytest.mark.parametrize("avx2", sorted({False, cpu.avx2}))
def test_bands_are_pooled_over_parts_of_the_beat(avx2):
    rows, (starts, lengths) = random_rows(SPECTRUM), random_beats()
    pitches, others = inputs(SPECTRUM, rows, starts, lengths, avx2)
    levels = np.maximum(rows[:, :64], SILENCE - 32).astype(float)
    rises = (levels - np.roll(levels, 2, axis=0)).clip(0, 24)
    quarters, twelfths = np.arange(5) / 4 - 1 / 8, np.arange(13) / 12 - 1 / 8
    per_frame = 1 / lengths[:, None, None]

    total, frames = sums(by_group(levels, EDGES), starts + 0.2, lengths, quarters)
    loudness = standard(total / frames)
    attack = standard(
        4 * per_frame * sums(by_group(rises, EDGES), starts + 0.2, lengths, quarters)[0]
    )
    pulses = sums(by_group(rises, [0, 16, 64]), starts + 0.2, lengths, twelfths)[0]
    parts = loudness, attack, standard(12 * per_frame * pulses).transpose(0, 2, 1)
    expected = np.hstack([part.reshape(BEATS, -1) for part in parts])
    np.testing.assert_allclose(others[:, :88], expected, atol=2e-3)

    pattern = (loudness - loudness.mean(axis=0)).reshape(BEATS, -1)
    pattern /= np.sqrt((pattern**2).sum(axis=1, keepdims=True) + 1)
    for index, lag in enumerate(LAGS):
        alike = 2 * (pattern[lag:] * pattern[:-lag]).sum(axis=1)
        np.testing.assert_allclose(others[:, 88 + 8 * index], [0] * lag + [*alike], atol=2e-3)
        np.testing.assert_allclose(others[:, 92 + 8 * index], [*alike] + [0] * lag, atol=2e-3)
    np.testing.assert_allclose(others[:, 136], 2 * np.log2(lengths / 40), atol=1e-3)

    total, frames = sums(rows[:, 64:124].astype(float), starts, lengths, np.arange(5) / 4)
    above = np.maximum(total / frames - SILENCE, 0)
    padded = np.pad(above, [(0, 0), (0, 0), (2, 2)], "edge")
    around = sum(padded[..., shift : shift + 60] for shift in (0, 1, 3, 4)) / 4
    notes = (np.maximum(above - around, 0) * above).reshape(BEATS, 2, 2, 5, 12).sum(axis=2)
    chromas = np.stack([notes[:, :, :2].sum(axis=2), notes[:, :, 2:].sum(axis=2)], 1)
    own = chromas.sum((2, 3), keepdims=True)
    chromas *= 24 / (own + own.mean(axis=0) + 40)
    for root in range(12):
        expected = np.roll(chromas, -root, axis=3).reshape(BEATS, -1)
        np.testing.assert_allclose(pitches[:, root], expected.clip(0, 8), atol=2e-3)


def test_side_information_has_levels_and_no_pitches():
    rows, (starts, lengths) = random_rows(SIDE), random_beats()
    pitches, others = inputs(SIDE, rows, starts, lengths)
    total, frames = sums(rows[:, :8].astype(float), starts + 0.2, lengths, np.arange(5) / 4 - 1 / 8)
    assert not pitches.size
    np.testing.assert_allclose(
        others[:, :32], standard(total / frames).reshape(BEATS, -1), atol=2e-3
    )


@pytest.mark.parametrize("kind", [SIDE, SPECTRUM], ids=lambda kind: kind.name)
@pytest.mark.parametrize("count", [0, 1, 50])
def test_beats_anywhere_and_of_any_length_are_safe(kind, count):
    odd = np.array([-1e18, -5, 0, 1e-9, 49.5, 1e5, 1e18, np.inf, np.nan])
    starts, lengths = (np.ascontiguousarray(x.ravel()) for x in np.meshgrid(odd, odd))
    pitches, others = inputs(kind, random_rows(kind, count=count), starts, lengths)
    assert np.abs(others).max() <= 8 and np.abs(pitches).max(initial=0) <= 8


def test_arrays_must_fit():
    starts, lengths = random_beats()
    for rows, own in ((random_rows(SIDE), lengths), (random_rows(SPECTRUM), lengths[1:])):
        with pytest.raises(ValueError, match="not rows of spectrum and their beats"):
            inputs(SPECTRUM, rows, starts, own)
