"""The tracker on samples."""

import functools
import gc
import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beatscale
from beatscale import Tracker
from beatscale.features.spectrum import pcm_rows
from beatscale.live.learned import LearnedFollower
from beatscale.media.pcm import ArrayDecoder

from ..support import music

RATE = 22050


@functools.cache
def band(rate=RATE):
    piece = music.band(123, 10, rate)
    return piece._replace(samples=(np.rint(piece.samples * 127) / 128).astype(np.float32))


def follow(samples, rate=RATE, sizes=(1 << 30,), turn=lambda chunk: chunk):
    """The beats, and the stream's time when each was reported."""
    tracker, beats, times, first = Tracker("pbd", rate), [], [], 0
    for size in itertools.cycle(sizes):
        ended = first >= len(samples)
        beats += tracker.flush() if ended else tracker.feed(turn(samples[first : first + size]))
        times += [tracker.time] * (len(beats) - len(times))
        if ended:
            assert tracker.time == len(samples) / rate
            return beats, np.array(times)
        first += size


@functools.cache
def whole():
    return follow(band().samples)[0]


def assert_on_the_beat(beats, piece, after=4):
    times = np.array(
        [beat.time for beat in beats if after - 0.1 < beat.time < piece.beats[-1] + 0.1]
    )
    music.assert_same_beats(times, piece.beats[piece.beats > after - 0.1], 0.03)


@settings(max_examples=10)
@given(st.lists(st.integers(0, 9) | st.integers(60, 900) | st.integers(1, 199_999), max_size=6))
def test_the_beats_do_not_depend_on_the_cuts(sizes):
    assert follow(band().samples, sizes=[*sizes, 500])[0] == whole() != []


@pytest.mark.parametrize(
    ("rate", "block"),
    [
        (4000, 16),
        (8000, 128),
        (16000, 256),
        (22050, 100),
        (44100, 1024),
        (48000, 1024),
        (96000, 512),
    ],
)
def test_the_beats_are_right_and_none_comes_late(rate, block):
    beats, reported = follow(band(rate).samples, rate, [block])
    assert_on_the_beat(beats, band(rate))
    assert (reported - [beat.time for beat in beats]).max() <= 0.05


def test_the_rows_are_those_that_training_reads(monkeypatch):
    heard = []
    monkeypatch.setattr(LearnedFollower, "hear_rows", lambda _, *a: heard.append(a[:2]) or [])
    follow(band().samples, sizes=[999])
    rows, stored = (
        np.concatenate([h[0] for h in heard]),
        pcm_rows(ArrayDecoder(band().samples, RATE), 0, 99),
    )
    assert heard[0][1] == stored.origin and len(stored.rows) - len(rows) <= 12
    np.testing.assert_array_equal(rows, stored.rows[: len(rows)])


@pytest.mark.parametrize(
    "turn",
    [
        lambda x: x.astype(np.float64),
        lambda x: x.astype(np.float16),
        lambda x: (x * 2**7).astype(np.int8),
        lambda x: (x * 2**7 + 2**7).astype(np.uint8),
        lambda x: (x * 2**15).astype(np.int16),
        lambda x: (x * 2**15).astype(">i2"),
        lambda x: (x * 2**31).astype(np.int32),
        lambda x: x * 2**15,
        lambda x: (x * 2**15).astype(int).tolist(),
        lambda x: np.ascontiguousarray(x.T),
        np.asfortranarray,
        lambda x: np.hstack([x, 0 * x, 0 * x]),
    ],
)
def test_any_type_and_layout_gives_the_same_beats(turn):
    assert follow(band().samples, sizes=[5000, 1, 2, 0, 3, 64], turn=turn)[0] == whole()


def test_mono():
    mono = band().samples[:, 0]
    beats = follow(mono)[0]
    assert_on_the_beat(beats, band())
    assert beats == follow(mono[:, None])[0] == follow(mono, turn=lambda x: np.stack([x, x]))[0]


@pytest.mark.parametrize("gain", [1e-3, 4])
def test_any_level(gain):
    assert_on_the_beat(follow(band().samples * gain)[0], band())


def test_a_glitch_does_not_stop_it():
    samples = band().samples.astype(np.float64)
    samples[9000:9100], samples[20_000], samples[30_000] = np.nan, -np.inf, 1e300
    kept, beats = samples.copy(), follow(samples, sizes=[777])[0]
    assert_on_the_beat(beats, band(), after=6)
    assert beats == follow(samples)[0]
    np.testing.assert_array_equal(samples, kept)


def test_it_follows_through_a_room():
    rng, time = np.random.default_rng(0), np.arange(RATE // 2) / RATE
    response = rng.standard_normal(len(time)) * 1e-3 ** (2 * time)
    response[0] = np.linalg.norm(response)
    size = len(mono := band().samples.mean(axis=1)) + len(time)
    wet = np.fft.irfft(np.fft.rfft(mono, size) * np.fft.rfft(response, size))[: len(mono)]
    noisy = 0.1 * (wet / wet.std() + rng.standard_normal(len(wet)) * 10 ** (-10 / 20))
    assert_on_the_beat(follow(noisy)[0], band(), after=5)


def test_it_keeps_quiet_without_a_beat():
    time = np.arange(10 * RATE) / RATE
    noise = np.random.default_rng(0).normal(0, 0.1, len(time))
    for samples in (0 * time, 0.3 * np.sin(2000 * time), noise):
        assert follow(samples)[0] == []


def test_memory_is_bounded():
    tracker, long, sizes = Tracker("pbd", RATE), np.tile(band().samples, (12, 1)), []
    tracemalloc.start()
    for _ in range(2):
        tracker.feed(long)
        gc.collect()
        sizes.append(tracemalloc.get_traced_memory())
    tracemalloc.stop()
    assert sizes[1][0] - sizes[0][0] < 20_000 and sizes[1][1] < long.nbytes / 8


def test_misuse():
    for rate in (None, 0, -1, np.nan, "44100"):
        with pytest.raises(ValueError, match="sample_rate"):
            Tracker("pbd", rate)
    with pytest.raises(ValueError, match="'pbd'"):
        Tracker(sample_rate=44100)
    with pytest.raises(ValueError, match="'pbd'"):
        Tracker().feed(np.zeros(9, np.int16))
    with pytest.raises(beatscale.LimitError, match="sample rate"):
        Tracker("pbd", 44.1)
    tracker = Tracker(detector="pbd", sample_rate=np.int64(48000))
    for chunk in (b"RIFF", np.zeros((2, 2, 2)), np.zeros(9, complex), 0.5, None):
        with pytest.raises(ValueError, match="samples"):
            tracker.feed(chunk)
    with pytest.raises(beatscale.LimitError, match="channels"):
        tracker.feed(np.zeros((99, 99)))
    assert tracker.flush() == tracker.flush() == [] and tracker.time == 0
