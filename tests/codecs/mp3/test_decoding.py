"""Our MDCT lines, turned into PCM, against the conformance streams and against mpg123."""

import numpy as np
import pytest

from beatscale import mp3
from beatscale.codecs.mp3.synthesis import reduce_aliases, synthesise

from ...support import music
from ...support.frames import split_frames
from ...support.tools import EXAMPLE, encode, reference, run

STREAMS = [
    "M2L3_bitrate_16_all", "M2L3_compl24", "l3-compl", "l3-he_32khz", "l3-he_free", "l3-he_mode",
    "l3-hecommon", "l3-nonstandard-he_44_48khz", "l3-si", "l3-si_block", "l3-si_huff", "l3-test46",
]  # fmt: skip
RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000]


def decode(source):
    """In steps of 16-bit PCM."""
    mdct = mp3.mdct(source)
    samples = synthesise(reduce_aliases(mdct.lines, mdct.block_type, mdct.mixed_block_flag))
    return np.clip(samples * 32768, -32768, 32767)


@pytest.mark.parametrize("name", STREAMS)
def test_conformance_stream_is_within_two_steps(name):
    path = reference(f"mp3/conformance/{name}.bit")
    ours = decode(path)
    # A reference has one channel for as long as its stream is mono.
    kept = np.ones(ours.shape, bool)
    if name == "l3-he_mode":
        stereo = [frame[3] >> 6 != 3 for frame in split_frames(path.read_bytes())]
        kept[:, 1] = np.repeat(stereo, 1152)
    ours, expected = ours[kept], np.fromfile(path.with_suffix(".pcm"), "<i2")
    count = min(len(ours), len(expected))
    assert len(expected) - count <= 2304  # references may end a frame apart
    assert np.abs(ours[:count] - expected[:count]).max() <= 2


def assert_matches_mpg123(data):
    ours = decode(data)
    raw = run("mpg123", "-q", "--no-gapless", "-e", "s16", "-s", "-", data=data)
    expected = np.frombuffer(raw, "<i2").reshape(-1, ours.shape[1])
    assert 0 <= len(ours) - len(expected) <= 1152  # it drops a cut last frame
    assert np.abs(expected).max() > 1000
    assert np.abs(ours[: len(expected)] - expected).max() <= 2


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("command", ["lame -V 2", "lame -m m -b 48", "ffmpeg -b:a 64k"])
def test_every_sample_rate_matches_mpg123(rate, command):
    if command.startswith("lame"):
        command += f" --resample {rate / 1000}"
    data = encode(music.band(seconds=2, rate=rate).samples, rate, command)
    assert mp3.info(data).sample_rate == rate
    assert_matches_mpg123(data)


@pytest.mark.parametrize(
    "command",
    [
        "lame -b 320 -m s",
        "lame -b 128 -m f",
        "lame -b 128 -m d",
        "lame -b 128 -p",
        "lame --abr 96",
        "lame --freeformat -b 400",
        "lame --freeformat -b 100 -t",
        "shineenc -b 128",
        "shineenc -b 64 -m",
    ],
)
def test_every_mode_matches_mpg123(command):
    assert_matches_mpg123(encode(music.band(seconds=2).samples, 44100, command))


@pytest.mark.parametrize("lines", [1, 27, 100, 287, 575])
def test_fewer_lines_are_the_same_lines(lines):
    whole = mp3.mdct(EXAMPLE)
    assert (whole.block_type == 2).any()
    np.testing.assert_array_equal(mp3.mdct(EXAMPLE, lines).lines, whole.lines[:, :, :lines])


def test_fewer_lines_of_intensity_and_mixed_blocks():
    path = reference("mp3/conformance/l3-he_mode.bit")
    np.testing.assert_array_equal(mp3.mdct(path, 150).lines, mp3.mdct(path).lines[:, :, :150])


@pytest.mark.parametrize("lines", [0, 577, 2.5, None])
def test_bad_number_of_lines(lines):
    with pytest.raises(ValueError, match="lines"):
        mp3.mdct(EXAMPLE, lines)
