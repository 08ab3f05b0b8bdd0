"""The tracker on AAC."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beatscale
from beatscale import Tracker
from beatscale.features.inputs import RecentInputs
from beatscale.features.kinds import LINES
from beatscale.network.causal import Listener

from ..support import music
from ..support.aac import adts_frame, split_adts, with_replication
from ..support.features import read_live_rows
from ..support.frames import id3v2, junk
from ..support.tools import encode
from .test_tracker import follow, times_of

PRIMING = 1024  # samples that FFmpeg's encoder puts first, and that ADTS cannot hide


@functools.cache
def band(rate=44100, options="-b:a 96k"):
    piece = music.band(123, 9, rate)
    data = encode(piece.samples, rate, f"ffmpeg -aac_coder fast {options}", ".aac")
    return data, piece.beats + PRIMING / rate


def untidy():
    data = band()[0]
    return id3v2(junk(900)) + data[333:70_000] + junk(700) + data[70_000:] + band(22050, "")[0]


@pytest.mark.parametrize(
    ("rate", "options"), [(8000, "-ac 1"), (22050, ""), (44100, "-b:a 96k"), (48000, "-ac 1")]
)
def test_the_beats_are_right_and_none_comes_late(rate, options):
    data, expected = band(rate, options)
    tracker, times = Tracker(), []
    for count, frame in enumerate(split_adts(data), 1):
        for beat in tracker.feed(frame):
            assert tracker.time == pytest.approx(count * 1024 / rate)
            assert tracker.time - beat.time <= 0.05
            times.append(beat.time)
    times = np.array([time for time in times if 4 < time < expected[-1] + 0.1])
    music.assert_same_beats(times, expected[expected > 4], 0.03)


@pytest.mark.parametrize("gap", [junk(500), b"\0\xff\xf1\x50\x83\xff\xff\xfc"])
def test_none_comes_late_after_a_break(gap):
    """The second gap looks like the start of a frame of 8 KiB."""
    frames = split_adts(band()[0])
    beats, reported = follow(b"".join([*frames[:200], gap, *frames[200:]]), sizes=[50])
    assert len(beats) > 8 and (reported - [beat.time for beat in beats]).max() <= 0.05


@settings(max_examples=10)
@given(st.lists(st.integers(0, 12) | st.integers(100, 900) | st.integers(1, 99_999), max_size=6))
def test_the_beats_do_not_depend_on_the_cuts(sizes):
    whole = follow(untidy())[0]
    assert len(whole) > 25 and follow(untidy(), sizes=[*sizes, 200])[0] == whole


def test_he_aac_is_followed_by_its_core_on_the_decoders_clock():
    core = band(22050, "")[0]
    data = b"".join(adts_frame(frame, with_replication(frame[7:])) for frame in split_adts(core))
    music.assert_same_beats(times_of(data), times_of(core) + 962 / 44100, 1e-6)
    assert follow(data, sizes=[99])[0] == follow(data)[0]


def test_joined_in_mid_frame():
    data, expected = band()
    start = sum(map(len, split_adts(data)[:50])) + 77
    times = times_of(data[start:]) + 51 * 1024 / 44100
    assert np.abs(music.offsets(times, expected[expected > 5])).max() < 0.03


@pytest.mark.parametrize(("rate", "options"), [(22050, ""), (48000, "-ac 1")])
def test_the_inputs_are_those_that_training_reads(rate, options, monkeypatch):
    data, live, stored = band(rate, options)[0], RecentInputs(LINES, 200), RecentInputs(LINES, 200)
    monkeypatch.setattr(Listener, "hear", lambda _, *granules: live.add(*granules))
    Tracker().feed(data)
    stored.add(read_live_rows(data, "tbd"), 1.0)
    assert live.groups == stored.groups > 150
    np.testing.assert_equal(live.read(False, 512), stored.read(False, 512))


@pytest.mark.parametrize("detector", ["cbd", "wang-2001"])
def test_the_detectors_for_mp3_refuse_it(detector):
    with pytest.raises(beatscale.FormatError, match=r"is AAC, not MP3.*'tbd'"):
        Tracker(detector).feed(band()[0])


def test_another_profile_is_refused():
    with pytest.raises(beatscale.FormatError, match=r"is AAC Main.*'pbd'"):
        Tracker().feed(band(22050, "-profile:a aac_main")[0])
