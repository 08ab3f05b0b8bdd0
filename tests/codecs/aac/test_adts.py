"""ADTS: tags, junk and damage, and the clock through them for tbd and pbd alike."""

import functools

import numpy as np
import pytest

import beatscale
from beatscale.codecs.audio import open_audio

from ...support import aac
from ...support.aac import RATE, adts_frame, coded_bursts, see, split_adts
from ...support.decoding import by_ffmpeg, hear, lag
from ...support.frames import apev2, id3v1, id3v2, junk, patch
from ...support.tools import EXAMPLE, reference

FRAME = 1024 / RATE


@pytest.fixture(scope="module")
def frames():
    return split_adts(coded_bursts())


def with_frames(frames, index, *new, replaced=1):
    return b"".join([*frames[:index], *new, *frames[index + replaced :]])


@functools.cache
def undamaged():
    return see(coded_bursts()), hear(coded_bursts()).samples


def assert_nothing_shifts(data):
    """Returns tbd's warnings and pbd's."""
    seen, heard, (clean, samples) = see(data), hear(data), undamaged()
    assert seen.duration == heard.duration == clean.duration
    np.testing.assert_allclose(seen.times[-100:], clean.times[-100:], atol=1e-9)
    np.testing.assert_array_equal(seen.energies[-100:], clean.energies[-100:])
    assert lag(heard.samples[3 * RATE :], samples[3 * RATE :], 1, RATE) == 0
    assert see(data, 4.5, 5).times[-1] == pytest.approx(clean.times[-1])
    return seen.warnings, heard.warnings


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 96000])
def test_clock(rate):
    aac.assert_on_ffmpegs_clock(coded_bursts(rate=rate), rate)


def test_clock_of_he_aac():
    core = split_adts(coded_bursts(rate=RATE // 2))
    data = b"".join(adts_frame(frame, aac.with_replication(frame[7:])) for frame in core)
    aac.assert_on_ffmpegs_clock(data)
    np.testing.assert_array_equal(see(data).energies, see(b"".join(core)).energies)


def test_first_frame_of_faac_is_hidden(frames):
    name = "".join(f"{byte:08b}" for byte in b"libfaac 1.28\0")
    fill = "110" + "1111" + f"{2:08b}" + "0" * 17 + name + "0" * 7
    signed = adts_frame(frames[0], aac.to_bytes(fill + aac.elements(frames[1][7:]) + aac.END))
    data = with_frames(frames, 0, signed)
    assert len(by_ffmpeg(data)) == len(hear(data).samples) == (len(frames) - 1) * 1024
    aac.assert_on_ffmpegs_clock(data)


def test_tags_and_zeros_at_the_ends(frames):
    art = b"".join(frames[:9]) + EXAMPLE.read_bytes()[:5000]
    for data in (
        id3v2(art) + coded_bursts() + apev2(art) + id3v1(),
        bytes(3000) + coded_bursts() + bytes(500),
    ):
        assert assert_nothing_shifts(data) == ([], [])


@pytest.mark.parametrize("seed", range(3))
def test_junk_at_the_ends(seed):
    warnings = [
        "skipped 5000 bytes before the first frame",
        "skipped 900 bytes after the last frame",
    ]
    data = junk(5000, seed) + coded_bursts() + junk(900, seed)
    assert assert_nothing_shifts(data) == (warnings, warnings)


@pytest.mark.parametrize("between", [junk(50), junk(1000), bytes(4096), id3v2(b"art")], ids=len)
def test_what_is_put_in_between_frames_takes_no_time(frames, between):
    for warnings in assert_nothing_shifts(with_frames(frames, 60, between, replaced=0)):
        assert len(warnings) == 1 and "skipped" in warnings[0]


@pytest.mark.parametrize("places", [[1], [2], [1, 2, 3]], ids=str)
def test_a_tag_after_the_first_frames_is_no_damage(frames, places):
    data = b"".join(id3v2(b"art") * (index in places) + each for index, each in enumerate(frames))
    assert assert_nothing_shifts(data) == ([], [])
    np.testing.assert_array_equal(see(data).energies, undamaged()[0].energies)
    assert len(hear(data).samples) == len(by_ffmpeg(data))


def test_a_recording_with_a_tag_after_its_first_frame():
    data = reference("faults/more/id3-after-first-frame.aac").read_bytes()
    for read in (see(data), hear(data)):
        assert (read.duration, read.warnings) == (pytest.approx(len(by_ffmpeg(data)) / RATE), [])


DAMAGE = {
    "content": lambda frame: patch(frame, 20, junk(100)),
    "all content": lambda frame: frame[:7] + bytes(len(frame) - 7),
    "sync": lambda frame: patch(frame, 0, b"\0"),
    "header": lambda frame: patch(frame, 0, junk(7)),
    "rate": lambda frame: patch(frame, 2, bytes([frame[2] ^ 4])),
    "too long": lambda frame: patch(frame, 4, bytes([frame[4] + 70])),
    "too short": lambda frame: patch(frame, 4, b"\2"),
    "count of blocks": lambda frame: patch(frame, 6, b"\xff"),
    "cut": lambda frame: frame[:100],
    "zeros": lambda frame: bytes(len(frame)),
}


@pytest.mark.parametrize("index", [1, 60])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_frame_shifts_nothing(frames, damage, index):
    warnings, _ = assert_nothing_shifts(with_frames(frames, index, DAMAGE[damage](frames[index])))
    nothing_is_lost = damage in ("too long", "count of blocks")
    assert warnings or nothing_is_lost


def test_headers_damaged_in_a_row_are_counted_by_their_content(frames):
    data = with_frames(frames, 60, *map(DAMAGE["header"], frames[60:66]), replaced=6)
    for warnings in assert_nothing_shifts(data):
        assert len(warnings) == 1 and warnings[0].startswith("6 frames lost")


def test_an_overwritten_stretch_keeps_its_time_to_a_frame():
    clean, errors = see(coded_bursts()), []
    for offset in range(20_000, 60_000, 1999):
        data = patch(coded_bursts(), offset, bytes(4096))
        seen = see(data)
        errors.append(round((seen.duration - clean.duration) / FRAME))
        assert "may be shifted" in seen.warnings[-1]
    assert hear(data).duration == seen.duration
    assert np.abs(errors).max() <= 1 and errors.count(0) > len(errors) / 2


def test_damage_is_no_onset(frames):
    seen = see(with_frames(frames, 60, DAMAGE["all content"](frames[60])))
    np.testing.assert_array_equal(seen.energies[120:122], seen.energies[[119, 119]])
    assert seen.warnings == ["skipped damaged frames: 1"]


def test_change_of_rate_and_channels():
    data = coded_bursts(".aac", "-ac 1", 48000) + coded_bursts()
    result = beatscale.detect(data, detector="tbd")
    assert result.duration == pytest.approx(hear(data).duration) == pytest.approx(10.07, abs=0.02)
    assert result.warnings == ("the format changes to 44100 Hz at 5.03 s",)


def test_frames_that_hold_no_audio(frames):
    data = b"".join(map(DAMAGE["all content"], frames))
    for detector in ("tbd", "pbd"):
        with pytest.raises(beatscale.FormatError, match=r"<bytes>: is AAC, .*no "):
            beatscale.detect(data, detector=detector)


def test_adts_inside_an_unknown_container_is_left_to_ffmpeg():
    quiet_start = coded_bursts(".m2ts", "-af volume=0:enable=lt(t\\,1)")
    with open_audio(quiet_start) as audio:
        assert audio.stream is None


def test_too_long_is_refused_before_it_is_read(monkeypatch):
    monkeypatch.setattr("beatscale.core.limits.MAX_SECONDS", 9)
    with pytest.raises(beatscale.LimitError, match="longer than the limit"):
        beatscale.detect(coded_bursts() * 2, detector="tbd", duration=1)
