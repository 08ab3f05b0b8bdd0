"""Decimation, the FFT and the bands of decoded audio, against plain NumPy."""

import itertools

import numpy as np
import pytest

from beatscale.core import cpu
from beatscale.core.grid import FRAME_RATE, GROUP
from beatscale.features import spectrum
from beatscale.features._spectrum import DECIMATOR_SLACK, FftBands, Filter
from beatscale.features.decimation import Decimator
from beatscale.features.spectrum import Spectrum

RATES = [1000, 3000, 7000, 8000, 11025, 22050, 27000, 32000, 44100, 48000, 66150.5, 768000]
ONSET_EDGES = np.append(np.arange(18), np.geomspace(18, 288, 47)) * 44100 / 1152
SEMITONE_EDGES = 440 * 2 ** ((np.arange(36, 97) - 69.5) / 12)
FIRST_TIME = -0.0501


@pytest.fixture(autouse=True, params=sorted({False, cpu.avx2}), ids=lambda avx2: f"avx2={avx2}")
def each_kernel(request, monkeypatch):
    monkeypatch.setattr(cpu, "avx2", request.param)


def noise(count, channels=2):
    return np.random.default_rng(0).standard_normal((count, channels), "f4") / 8


def whole_rows(samples, rate, cuts=()):
    stream = Spectrum(rate, FIRST_TIME)
    return np.concatenate([*map(stream.push, np.split(samples, cuts)), stream.flush()])


def power_by_numpy(samples):
    window = np.hanning(len(samples) + 1)[:-1]
    bins = np.fft.rfft(samples * window[:, None] / window.sum(), axis=0)
    return 2 * np.sum(np.abs(bins[:-1]) ** 2, axis=1)


def levels_by_numpy(samples, rate, seconds, time, edges):
    size = min(spectrum._FFT_SIZES, key=lambda size: abs(size - seconds * rate))
    start = round(time * rate) - size // 2 + 2 * size
    power = power_by_numpy(np.pad(samples, [(2 * size, 0), (0, 0)])[start : start + size])
    power[0], places, energies = 0, edges * size / rate, []
    for low, high in itertools.pairwise(places.round(9)):
        first, stop = int(np.ceil(low)), int(np.ceil(high))
        nearest = round((low + high) / 2)
        energies.append(power[first:stop] if first < stop else power[nearest : nearest + 1])
    return np.maximum(4 * (np.log2([e.sum() + 1e-30 for e in energies]) + 54), 0)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("factor", [1, 2, 4, 5, 279])
def test_decimation_is_a_correlation(factor, channels):
    samples, taps = noise(9000, channels), noise(8 * factor, 1).ravel()
    padded = np.pad(samples, [(4 * factor - 1, 0), (0, 0)])
    expected = np.stack([np.correlate(x, taps)[::factor] for x in padded.T])
    kernel, found = Filter(taps, channels), []
    for part in np.split(samples, [0, 1, 2, 77, 5000]):
        count = kernel.count_for(len(part))
        out = np.empty((channels, count + DECIMATOR_SLACK), "f4")
        kernel.push(cpu.avx2, part, out)
        found.append(out[:, :count])
    np.testing.assert_allclose(np.concatenate(found, axis=1), expected, atol=1e-5)


@pytest.mark.parametrize("size", spectrum._FFT_SIZES)
def test_power_spectrum_is_numpys(size):
    samples, power = noise(size), np.empty(size + 1, "f4")
    FftBands(False, 22050, size).power(cpu.avx2, *samples.T.copy(), power)
    np.testing.assert_allclose(power[: size // 2], power_by_numpy(samples), rtol=1e-4)


@pytest.mark.parametrize("size", [0, 96, 448, 2048])
def test_other_fft_sizes_are_refused(size):
    with pytest.raises(ValueError):
        FftBands(False, 22050, size)


@pytest.mark.parametrize("rate", RATES)
def test_rows_are_the_levels_of_both_channels(rate):
    samples = noise(int(1.2 * rate))
    rows = whole_rows(samples, rate)
    assert 0 < FIRST_TIME + len(rows) / FRAME_RATE - 1.2 <= GROUP / FRAME_RATE
    to_onset = Decimator(rate, 22050)
    to_pitch = Decimator(to_onset.rate, 22050 / 4)
    onset = to_onset.push(np.pad(samples, [(0, int(rate / 4)), (0, 0)]))
    pitch = to_pitch.push(onset)
    for frame in (5, 38, 75, 92):
        time, group_time = FIRST_TIME + np.array([frame, frame // 4 * 4 + 1.5]) / FRAME_RATE
        levels = np.append(
            levels_by_numpy(onset, to_onset.rate, 1024 / 22050, time, ONSET_EDGES),
            levels_by_numpy(pitch, to_pitch.rate, 4096 / 22050, group_time, SEMITONE_EDGES),
        )
        errors = rows[frame, : len(levels)] - levels
        assert errors.min() > -1.4 and errors.max() < 0.01  # the logarithm is rounded down
        assert rows[frame, len(levels) :].tolist() == [0, 0, 0, rows[frame, :64].max()]


@pytest.mark.parametrize("rate", RATES)
def test_rows_do_not_depend_on_how_the_stream_is_cut(rate):
    samples = noise(int(min(4 * rate, 800_000)))
    cuts = np.sort(np.append(np.random.default_rng(0).integers(len(samples), size=200), range(40)))
    np.testing.assert_array_equal(whole_rows(samples, rate, cuts), whole_rows(samples, rate))


@pytest.mark.parametrize("gains", [(1, -1), (2**0.5, 0), (0, 2**0.5)])
def test_panning_and_phase_do_not_change_the_rows(gains):
    mono = noise(22050, 1)
    centred, moved = (whole_rows(mono * np.float32(g), 44100).astype(int) for g in ((1, 1), gains))
    assert np.abs(moved - centred)[centred > 60].max() <= 1


@pytest.mark.parametrize("value", [np.nan, np.inf, -3e38])
def test_a_bad_sample_reaches_only_the_rows_around_it(value):
    samples = noise(88200)
    clean = whole_rows(samples, 44100)
    samples[22050, 0] = value
    changed = np.flatnonzero((whole_rows(samples, 44100) != clean).any(axis=1))
    assert 0 < np.abs(FIRST_TIME + changed / FRAME_RATE - 0.5).max() < 0.15
