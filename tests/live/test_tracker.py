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

from ..support import music
from ..support.frames import id3v1, id3v2, junk, split_frames
from ..support.tools import EXAMPLE, encode, run

LEARNED = ["tbd", "cbd"]
LIVE = [*LEARNED, "wang-2001"]
HI_HATS = pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="in slow music the live cbd takes the eighth-note hi-hats for beats",
)


def follow(data, detector="tbd", sizes=(1 << 30,)):
    """The beats, and the stream's time when each was reported."""
    tracker, beats, times, first = Tracker(detector), [], [], 0
    for size in itertools.cycle(sizes):
        beats += tracker.feed(data[first : first + size]) if first < len(data) else tracker.flush()
        times += [tracker.time] * (len(beats) - len(times))
        if first >= len(data):
            return beats, np.array(times)
        first += size


def times_of(data, detector="tbd"):
    return np.array([beat.time for beat in follow(data, detector)[0]])


@functools.cache
def band(bpm=123, rate=44100, command="lame -b 128", meter=4):
    piece = music.band(bpm, 14, rate, meter)
    return encode(piece.samples, rate, command), piece


@functools.cache
def untidy():
    second = band(96, 32000, "shineenc -b 64")[0]
    cover = id3v2(EXAMPLE.read_bytes()[:3000])
    return cover + band()[0][1000:130_000] + junk(700) + band()[0][130_000:] + id3v1() + second


@pytest.mark.parametrize("detector", LIVE)
@settings(max_examples=12)
@given(
    sizes=st.lists(st.integers(0, 12) | st.integers(100, 900) | st.integers(1, 99_999), max_size=6)
)
def test_the_beats_do_not_depend_on_the_cuts(detector, sizes):
    whole = follow(untidy(), detector)[0]
    assert len(whole) > 15 and follow(untidy(), detector, [*sizes, 200])[0] == whole


@pytest.mark.parametrize("detector", LIVE)
def test_byte_by_byte(detector):
    data = untidy()[:140_000]
    assert follow(data, detector, [1])[0] == follow(data, detector)[0] != []


@pytest.mark.parametrize("detector", LIVE)
@pytest.mark.parametrize("rate", [8000, 16000, 22050, 32000, 44100, 48000])
def test_no_beat_comes_late(detector, rate):
    data = band(123, rate, f"lame -b 48 --resample {rate / 1000}")[0]
    beats, reported = follow(data + junk(500) + data[5000:], detector, [24])
    times = np.array([beat.time for beat in beats])
    assert len(times) > 5 and (np.diff(times) > 0.15).all()
    assert (reported - times).max() <= 0.05


@pytest.mark.parametrize(
    ("detector", "bpm", "command"),
    [
        ("tbd", 96, "lame -V 4"),
        ("cbd", 96, "lame -V 4"),
        ("cbd", 104, "lame -V 4"),
        *((detector, 123, "lame -b 128") for detector in LEARNED),
        *((detector, 140, "ffmpeg -b:a 192k") for detector in LEARNED),
    ],
)
def test_it_locks_on_within_five_seconds(detector, bpm, command):
    data, piece = band(bpm, command=command)
    beats = follow(data, detector)[0]
    times = np.array([beat.time for beat in beats])
    assert 0.8 < times[0] < 5
    assert np.abs(music.offsets(times, piece.beats[piece.beats > 5])).max() < 0.03
    assert (
        np.abs(music.offsets(piece.beats, times[(times > 5) & (times < piece.beats[-1])])).max()
        < 0.03
    )
    assert all(60 / b.interval == pytest.approx(bpm, rel=0.03) for b in beats if 5 < b.time < 13)


@pytest.mark.parametrize("bpm", [80, 96])
def test_cbd_misses_no_beat_of_slow_music(bpm):
    data, piece = band(bpm, command="lame -V 4")
    assert np.abs(music.offsets(times_of(data, "cbd"), piece.beats[piece.beats > 5])).max() < 0.03


@pytest.mark.parametrize("meter", [3, 4])
def test_positions(meter):
    data, piece = band(meter=meter)
    beats = [beat for beat in follow(data)[0] if 8 < beat.time < piece.beats[-1]]
    nearest = [np.abs(piece.beats - beat.time).argmin() for beat in beats]
    assert [beat.position for beat in beats] == piece.positions[nearest].tolist()


@pytest.mark.parametrize(
    ("detector", "bpm"), [("tbd", 96), pytest.param("cbd", 96, marks=HI_HATS), ("cbd", 104)]
)
def test_a_new_song_takes_over_within_six_seconds(detector, bpm):
    old, (new, piece) = band()[0], band(bpm, command="lame -V 4")
    change = (len(split_frames(old)) * 1152) / 44100
    times = times_of(old + new, detector) - change
    expected = piece.beats[piece.beats > 6]
    music.assert_same_beats(
        times[(times > expected[0] - 0.1) & (times < expected[-1] + 0.1)], expected, 0.03
    )


def test_joined_in_mid_frame():
    data, piece = band()
    frames = split_frames(data)
    times = times_of(data[sum(map(len, frames[:100])) + 77 :]) + (100 * 1152 - 1105) / 44100
    assert np.abs(music.offsets(times, piece.beats[piece.beats > 8])).max() < 0.03


@pytest.mark.parametrize("detector", LEARNED)
def test_it_keeps_quiet_without_a_beat(detector):
    time = np.arange(12 * 44100) / 44100
    for samples in (
        0 * time,
        0.3 * np.sin(2000 * time),
        np.random.default_rng(0).normal(0, 0.1, len(time)),
    ):
        tracker = Tracker(detector)
        assert tracker.feed(encode(samples, 44100)) == [] and tracker.next_beat is None
    ended = times_of(band()[0] + encode(0 * time, 44100), detector)
    assert 13 < ended[-1] < 17


@pytest.mark.parametrize("detector", LIVE)
def test_next_beat_foresees_the_one_reported(detector):
    tracker, errors, foreseen = Tracker(detector), [], None
    for frame in split_frames(band()[0]):
        for beat in tracker.feed(frame):
            errors += [abs(beat.time - foreseen.time)] if foreseen else []
            foreseen = None
        foreseen = foreseen or tracker.next_beat
    assert len(errors) > 10 and np.median(errors) < 0.015
    assert foreseen.time > tracker.time - 0.05


@pytest.mark.parametrize("detector", LIVE)
def test_memory_does_not_grow(detector):
    tracker, sizes = Tracker(detector), []
    tracemalloc.start()
    for rounds in (3, 12):
        for _ in range(rounds):
            tracker.feed(band()[0] + junk(9999))
        gc.collect()
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 20_000


@settings(max_examples=40)
@given(
    st.sampled_from(LIVE),
    st.lists(st.tuples(st.integers(0, 90_000), st.binary(max_size=40)), max_size=9),
)
def test_damage_gives_beats_that_rise(detector, edits):
    data = bytearray(band()[0])
    for at, new in edits:
        data[at : at + 20] = new
    beats = follow(data, detector, [5000])[0]
    assert np.isfinite(beats).all() and all(a.time < b.time for a, b in itertools.pairwise(beats))


def test_misuse():
    with pytest.raises(ValueError, match="detector"):
        Tracker("pbd")
    with pytest.raises(ValueError, match="bytes"):
        Tracker().feed("text")
    with pytest.raises(beatscale.FormatError, match="Layer II"):
        Tracker().feed(run("ffmpeg", "-i", EXAMPLE, "-f", "mp2", "-"))
    tracker = Tracker()
    assert tracker.flush() == tracker.flush() == []
    with pytest.raises(ValueError, match="flush"):
        tracker.feed(b"")
