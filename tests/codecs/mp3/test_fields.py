"""`info` and `side_info` against mutagen, ffmpeg and a bit-by-bit parser; and chunked input."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mutagen.mp3 import MP3

from beatscale import mp3
from beatscale.codecs import _framing
from beatscale.codecs.mp3 import fields
from beatscale.codecs.mp3._reader import Reader
from beatscale.core import cpu

from ...support import music
from ...support.frames import junk, patch, split_frames
from ...support.tools import EXAMPLE, encode, ffmpeg_decode
from ..chunks import feed


@pytest.mark.parametrize(
    ("command", "rate", "mode"),
    [
        ("lame -b 192", 44100, "joint stereo"),
        ("lame -V 3 -m s", 48000, "stereo"),
        ("lame -b 64 -m m", 22050, "mono"),
        ("lame -b 64 -m d", 11025, "dual channel"),
        ("ffmpeg -b:a 96k", 32000, "joint stereo"),
    ],
)
def test_info(command, rate, mode):
    data = encode(music.band(seconds=3, rate=rate).samples, rate, command)
    ours, theirs = mp3.info(data), MP3(io.BytesIO(data)).info
    assert (float(ours.version), ours.sample_rate) == (theirs.version, theirs.sample_rate)
    assert (ours.channels, ours.mode) == (theirs.channels, mode)
    assert ours.bitrate == pytest.approx(theirs.bitrate, rel=0.02)
    assert ours.variable_bitrate == ("-V" in command)
    assert ours.duration == pytest.approx(len(ffmpeg_decode(data)) / rate, abs=1e-6)
    assert ours.granules * 576 == round(3 * rate) + ours.encoder_delay + ours.encoder_padding
    assert (ours.encoder_delay, ours.warnings) == (576, ())


def test_side_info_against_the_bits():
    side = mp3.side_info(EXAMPLE)
    for index, frame in enumerate(split_frames(EXAMPLE.read_bytes())[1:]):
        bits = "".join(f"{byte:08b}" for byte in frame[4:36])[20:]
        for slot in range(4):
            at, own = (2 * index + slot // 2, slot % 2), bits[59 * slot :]
            assert side.part2_3_length[at] == int(own[:12], 2)
            assert side.big_values[at] == int(own[12:21], 2)
            assert side.global_gain[at] == int(own[21:29], 2)
            assert side.block_type[at] == (int(own[34:36], 2) if own[33] == "1" else 0)
            first_table = own[37:42] if own[33] == "1" else own[34:39]
            assert side.table_select[at][0] == int(first_table, 2)
            assert side.count1table_select[at] == int(own[58])


@pytest.mark.parametrize("rate", [44100, 16000])
def test_granule_times_are_centred_on_their_sound(rate):
    piece = music.clicks(bpm=97, seconds=30, rate=rate)
    lines = mp3.mdct(encode(piece.samples, rate))
    energy = (lines.lines**2).sum(axis=(1, 2))
    near = np.abs(lines.times - piece.beats[:, None]) < 0.15
    centres = (near * energy * lines.times).sum(axis=1) / (near * energy).sum(axis=1)
    assert abs(np.mean(centres - piece.beats) - 0.0025) < 0.003  # a click's own centre is 2.5 ms in


def read_in_chunks(data, depth, sizes):
    reader = Reader(cpu.avx2)
    reader.set_depth(depth, 4000 if depth == fields.ENERGIES else 40)
    return feed(reader, data, sizes, 1 << 14)


@settings(max_examples=60)
@given(
    depth=st.sampled_from(range(fields.SIDE_INFO, fields.REPACKED + 1)),
    sizes=st.lists(st.integers(1, 5000), max_size=60),
    hole=st.integers(0, 30_000),
)
def test_rows_do_not_depend_on_the_chunks(depth, sizes, hole):
    data = patch(EXAMPLE.read_bytes()[:40_000], hole, junk(700))
    rows, counts = read_in_chunks(data, depth, sizes)
    assert counts[0] > 80
    assert (rows, counts) == read_in_chunks(data, depth, [])


def test_no_frames_are_lost_before_the_first():
    reader, out, data = Reader(cpu.avx2), np.empty(1 << 14, np.uint8), EXAMPLE.read_bytes()
    assert reader.read(data, True, out, 5)[0] == _framing.LOCKED
    reader.lost_frames = 3
    used = reader.read(data, True, out, 5)[1]
    reader.read(data[used:], True, out, 5)
    assert reader.counts()[0] == 10
