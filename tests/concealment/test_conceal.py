import functools
import itertools

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import beatscale
from beatscale import FormatError, conceal
from beatscale.cli import main
from beatscale.codecs.mp3.synthesis import Subbands
from beatscale.concealment.mdct import forward_mdct, imdct
from beatscale.concealment.replace import replace_granules
from beatscale.core import limits

from ..support import music
from ..support.frames import id3v1, id3v2, junk, split_frames
from ..support.tools import EXAMPLE, encode, ffmpeg_decode, run

METHODS = ["beat", "repeat", "mute"]
LOST = [0, 1, 5, 7, *range(40, 52), 53, 90]
LEGAL = {(0, 0), (0, 1), (1, 2), (2, 2), (2, 3), (3, 0), (3, 1), (1, 3)}


def short_piece(command, rate=44100):
    return encode(music.band(seconds=3, rate=rate).samples, rate, command)


def mpg123_decode(data, folder, channels=2):
    (folder / "in.mp3").write_bytes(data)
    raw = run("mpg123", "-q", "-e", "f32", "-s", folder / "in.mp3")
    return np.frombuffer(raw, "<f4").reshape(-1, channels)


@functools.cache
def loop(granules):
    """Eight seconds that repeat exactly, with other noise and another hit in each channel."""
    rng, time = np.random.default_rng(0), np.arange(576 * granules)[:, None]
    spectrum = rng.normal(size=(len(time) // 2 + 1, 2, 2)) @ [1, 1j]
    spectrum[len(spectrum) // 4 :] = 0  # leaves the encoder bits enough to be near lossless
    noise = np.fft.irfft(spectrum, axis=0)
    envelope = 0.02 + np.exp(-time / [300, 900]) * [0.2, 0.1]
    return encode(np.resize(noise / noise.std() * envelope, (8 * 44100, 2)), 44100, "lame -b 320")


@pytest.mark.parametrize(
    ("command", "rate"),
    [("lame -b 128", 44100), ("lame -V 4 -t", 48000), ("lame -m m -b 32", 22050),
     ("shineenc -b 64", 32000), ("lame --freeformat -b 150", 44100)],
)  # fmt: skip
def test_with_no_loss_it_is_a_decoder(command, rate, tmp_path):
    data = short_piece(command, rate)
    samples, found_rate = conceal(id3v2(junk(999)) + data + id3v1(), [])
    expected = mpg123_decode(data, tmp_path, 1 if "-m m" in command else 2)
    assert (samples.dtype, found_rate, samples.shape) == (np.float32, rate, expected.shape)
    assert "-m m" in command or np.abs(expected[:, 0] - expected[:, 1]).max() > 0.01
    np.testing.assert_allclose(samples, expected, atol=1e-4)
    # ffmpeg does not read free format, and drops frames of shine's at this rate.
    if "freeformat" not in command and "shine" not in command:
        expected = ffmpeg_decode(data) / np.sqrt(samples.shape[1])
        np.testing.assert_allclose(samples.mean(axis=1), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("method", "granules", "given"), [("beat", 37, True), ("beat", 37, False), ("repeat", 1, False)]
)
def test_a_loop_comes_back_whole_seams_and_all(method, granules, given, tmp_path):
    """The first gap holds a hit, the second follows one, and the third is over a beat long."""
    data, lost = loop(granules), [*range(202, 206), 224, *range(250, 275)]
    beats = np.arange(0, 8, 576 * granules / 44100) if given else None
    samples, expected = conceal(data, lost, method, beats=beats)[0], mpg123_decode(data, tmp_path)
    error, level = (
        np.square(x[576 * 390 : 576 * 570]).reshape(-1, 576, 2).sum(axis=1)
        for x in (samples - expected, expected)
    )
    assert 1e-6 < (error / level).max() < 0.02  # in every granule, only the encoder's noise


def test_mute_is_silent_between_two_fades(tmp_path):
    samples, whole = conceal(loop(1), range(200, 204), "mute")[0], mpg123_decode(loop(1), tmp_path)
    first, stop = 200 * 1152 - 1105, 204 * 1152 - 1105
    assert np.abs(samples[first + 1152 : stop]).max() == 0
    fade = np.s_[first + 240 : first + 816]  # the filterbank delays by 240 samples
    assert 0.2 < np.square(samples[fade]).sum() / np.square(whole[fade]).sum() < 0.98


@pytest.mark.parametrize("filler", [junk, bytes, lambda size: b"\xff" * size])
@pytest.mark.parametrize("command", ["lame -b 128", "lame -b 128 -t", "lame -V 4", "lame -V 4 -t"])
def test_lost_bytes_play_no_part(command, filler):
    frames = split_frames(short_piece(command))
    opening, frames = frames[: "-t" not in command], frames["-t" not in command :]
    lost = [*LOST, len(frames) - 1]
    expected = conceal(b"".join(opening + frames), lost)[0]
    assert np.abs(expected - conceal(b"".join(opening + frames), [])[0]).max() > 0.1
    for kept in (0, 4):
        spoilt = [
            f[:kept] + filler(len(f) - kept) if i in lost else f for i, f in enumerate(frames)
        ]
        np.testing.assert_array_equal(conceal(b"".join(opening + spoilt), lost)[0], expected)
    arrived = [frame for i, frame in enumerate(frames) if i not in lost]
    np.testing.assert_array_equal(
        conceal(b"".join(opening + arrived), lost, omitted=True)[0], expected
    )


@pytest.mark.parametrize("method", METHODS)
def test_only_the_gap_and_its_reservoir_change(method, clean):
    frames = split_frames(clean)[1:]
    # main_data_begin, against the main data that has arrived since the loss
    last = next(
        i for i in itertools.count(501)
        if frames[i][4] << 1 | frames[i][5] >> 7 <= sum(len(f) - 36 for f in frames[501:i])
    )  # fmt: skip
    changed = np.abs(conceal(clean, [500], method)[0] - conceal(clean, [])[0]).max(axis=1) > 1e-4
    first, stop = (np.flatnonzero(changed)[[0, -1]] + 1105) / 1152
    assert last > 501
    assert 500 < first < 500.5 and last + 0.3 < stop < last + 1


def test_beat_brings_back_the_hits_that_the_baselines_lose():
    piece = music.clicks(bpm=125, seconds=20)
    data, hit = encode(piece.samples, 44100), piece.beats[20::3]
    lost = [int(time * 44100 / 1152) + k for time in hit for k in range(-2, 4)]
    result = beatscale.detect(data)
    for beats in (None, result, result.to_dict(), piece.beats):
        heard = music.click_times(conceal(data, lost, beats=beats)[0][:, 0], 44100)
        music.assert_same_beats(heard, piece.beats, 0.014)
    for method in ("repeat", "mute"):
        heard = music.click_times(conceal(data, lost, method)[0][:, 0], 44100)
        assert len(heard) == len(piece.beats) - len(hit)


def test_before_a_beat_is_known_it_repeats(clean):
    np.testing.assert_array_equal(conceal(clean, [9])[0], conceal(clean, [9], "repeat")[0])
    assert np.abs(conceal(clean, [600])[0] - conceal(clean, [600], "repeat")[0]).max() > 0.01


def test_what_follows_a_gap_does_not_steer_it(clean):
    frames = split_frames(clean)
    cut = conceal(b"".join(frames[:520]), range(500, 505))[0]
    np.testing.assert_allclose(cut, conceal(clean, range(500, 505))[0][: len(cut)], atol=1e-6)


@st.composite
def block_types(draw):
    types = [0]
    while len(types) < 30:
        types.append(draw(st.sampled_from(sorted(b for a, b in LEGAL if a == types[-1]))))
    return np.array(types, np.uint8)


@settings(max_examples=60)
@given(
    st.lists(block_types(), min_size=4, max_size=4),
    st.integers(12, 20),
    st.integers(1, 8),
    st.integers(3, 10),
)
def test_aliasing_cancels_whatever_the_windows(types, first, length, lag):
    """Signals that repeat at the lag come back exactly, though their windows do not repeat.

    Each of two channels has two subbands, and each of those its own signal and windows.
    """
    signal = np.resize(np.random.default_rng(lag).normal(size=(18 * lag, 2, 2)), (18 * 31, 2, 2))
    spans = np.lib.stride_tricks.sliding_window_view(signal.astype("f4"), 36, axis=0)[::18]
    types = np.stack(types, axis=1).reshape(-1, 2, 2)
    subbands, gap = Subbands(forward_mdct(spans, types), types), np.s_[first : first + length]
    arrived = [np.delete(part, gap, axis=0) for part in subbands]
    subbands.lines[gap] = subbands.block_type[gap] = 0
    replace_granules(subbands, first, first + length, lag)
    for part, before in zip(subbands, arrived, strict=True):
        np.testing.assert_array_equal(np.delete(part, gap, axis=0), before)
    assert set(zip(types[:-1].flat, types[1:].flat, strict=True)) <= LEGAL
    windowed = imdct(*subbands)
    restored = np.moveaxis(windowed[1:, ..., :18] + windowed[:-1, ..., 18:], -1, 1)
    np.testing.assert_allclose(restored.reshape(-1, 2, 2), signal[18:-18], atol=1e-4)


@pytest.mark.parametrize("before", [junk(999), bytes(999)], ids=["junk", "zeros"])
def test_frames_count_from_the_xing_frame_whatever_precedes_it(before, clean):
    np.testing.assert_array_equal(conceal(before + clean, [0, 9])[0], conceal(clean, [0, 9])[0])


def test_overwritten_frames_need_not_be_named(clean):
    frames = split_frames(clean)
    frames[501:505] = [junk(len(frame), i) for i, frame in enumerate(frames[501:505])]
    np.testing.assert_array_equal(
        conceal(b"".join(frames), [])[0], conceal(clean, range(500, 504))[0]
    )


def test_ways_to_name_frames_and_losing_them_all():
    mask = np.isin(np.arange(480), [7, 8, 300])
    for lost in (mask, {300, 8, 7}, iter([8, 300, 7, 7]), np.array([7, 8, 300], np.uint16)):
        np.testing.assert_array_equal(conceal(EXAMPLE, lost)[0], conceal(EXAMPLE, [7, 8, 300])[0])
    samples = conceal(EXAMPLE, range(480))[0]
    assert len(samples) == len(conceal(EXAMPLE, [])[0]) and not samples.any()


@pytest.mark.parametrize(
    "lost", [[-1], [1.5], "12", 3, None, [[1]], [480], [10**12], itertools.count()]
)
def test_bad_frame_numbers(lost):
    with pytest.raises(ValueError, match="lost"):
        conceal(EXAMPLE, lost)


def test_what_cannot_be_concealed(clean, monkeypatch):
    with pytest.raises(ValueError, match="method"):
        conceal(clean, [], "guess")
    with pytest.raises(FormatError, match="format changes"):
        conceal(clean + short_piece("lame -b 128", 48000), [])
    monkeypatch.setattr(limits, "MAX_CONCEAL_SECONDS", 18)
    with pytest.raises(beatscale.LimitError, match="limit"):
        conceal(clean, [])


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 40_000), st.binary(max_size=9), st.integers(0, 900)), max_size=4
    ),
    st.sets(st.integers(0, 60)),
)
def test_damage_gives_samples_or_a_clear_error(edits, lost):
    data = bytearray(EXAMPLE.read_bytes()[:40_000])
    for at, new, cut in edits:
        data[at : at + cut] = new
    try:
        assert np.isfinite(conceal(bytes(data), lost)[0]).all()
    except (beatscale.BeatscaleError, ValueError) as error:
        assert "<bytes>" in str(error)


def test_command(tmp_path):
    result, out = beatscale.detect(EXAMPLE), tmp_path / "out.wav"
    (tmp_path / "sent.json").write_bytes(beatscale.export(result, "json"))
    flags = ["--lost", "40-43,300", "--beats", str(tmp_path / "sent.json")]
    assert main(["conceal", str(EXAMPLE), str(out), *flags]) == 0
    expected = conceal(EXAMPLE, [40, 41, 42, 43, 300], beats=result)[0].clip(-1, 1)
    np.testing.assert_allclose(soundfile.read(out)[0], expected, atol=4e-5)
