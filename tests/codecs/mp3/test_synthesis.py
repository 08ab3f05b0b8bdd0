"""The decoder that pbd gets, and the synthesis behind it."""

import math
import sys

import numpy as np
import pytest

from beatscale import mp3
from beatscale.codecs.audio import open_audio
from beatscale.codecs.mp3 import repacked
from beatscale.codecs.mp3.synthesis import Subbands, Synthesiser, reduce_aliases
from beatscale.core import cpu
from beatscale.media.decoders import sndfile

from ...support import music
from ...support.tools import EXAMPLE, encode, reference, run

STEP = 1 / 32768  # of 16-bit PCM


@pytest.fixture(params=sorted({False, cpu.avx2}), ids=lambda avx2: f"avx2={avx2}")
def each_kernel(request, monkeypatch):
    monkeypatch.setattr(cpu, "avx2", request.param)


def blocks_of(data, top_hertz=24000, start=0.0):
    with open_audio(data) as audio:
        return list(audio.decoder().blocks(start, math.inf, top_hertz))


def joined(blocks):
    return np.concatenate([block.samples for block in blocks])


def by_mpg123(data):
    raw = run("mpg123", "-q", "--no-gapless", "--stereo", "-e", "f32", "-s", "-", data=data)
    return np.frombuffer(raw, "f4").reshape(-1, 2)


def band(rate=44100, command="lame -t -b 128"):
    return encode(music.band(seconds=2, rate=rate).samples, rate, command)


def random_subbands(granules=40):
    """Every block type after every other, mixed or not, and each channel on its own."""
    rng = np.random.default_rng(0)
    lines = rng.standard_normal((granules, 2, 576), "f4") / 64
    return reduce_aliases(
        lines, rng.integers(4, size=(granules, 2)), rng.random((granules, 2)) < 0.3
    )


def lower_half(subbands):
    return Subbands(subbands.lines[:, :, :16], subbands.block_type[:, :, :16])


@pytest.mark.parametrize(
    "command", ["lame -V 0", "lame -p -b 64 --resample 22.05", "lame -b 320", "lame -m m -b 64"]
)
def test_decoder_matches_mpg123(command, song, each_kernel):
    data = encode(song.samples[: 8 * 44100], 44100, command)
    raw = run("mpg123", "-q", "--stereo", "-e", "f32", "-s", "-", data=data)
    expected, blocks = np.frombuffer(raw, "f4"), blocks_of(data)
    assert len(blocks) > 1
    ours = joined(blocks)[round(-blocks[0].start * blocks[0].rate) :]
    np.testing.assert_allclose(ours.ravel()[: len(expected)], expected, atol=1e-5)


def test_mixed_blocks_match_mpg123(each_kernel):
    data = reference("mp3/conformance/l3-si_block.bit").read_bytes()
    assert mp3.side_info(data).mixed_block_flag.any()
    expected = by_mpg123(data)
    assert np.abs(joined(blocks_of(data))[: len(expected)] - expected).max() <= 2 * STEP


def test_changes_between_mono_and_stereo_match_mpg123():
    parts = [band(command=f"lame -t -b 128 -m {mode}") for mode in "jmj"]
    ours = joined(blocks_of(b"".join(parts)))
    expected = np.concatenate([by_mpg123(part) for part in parts])
    assert np.abs(ours - expected).max() <= 2 * STEP


def test_half_the_subbands_give_every_second_sample(each_kernel):
    subbands = random_subbands()
    subbands.lines[:, :, 16:] = 0
    whole, half = Synthesiser().push(subbands), Synthesiser(16).push(lower_half(subbands))
    assert np.abs(whole).max() > 0.5
    np.testing.assert_allclose(half, whole[::2], atol=STEP / 8)


@pytest.mark.parametrize("rate", [44100, 48000])
def test_lower_band_is_on_the_same_clock(rate):
    data = band(rate, f"lame -b 128 --lowpass 9 --resample {rate / 1000}")
    whole, half = blocks_of(data), blocks_of(data, 11025)
    assert (half[0].start, half[0].rate) == (whole[0].start, rate / 2)
    np.testing.assert_allclose(joined(half), joined(whole)[::2], atol=STEP / 8)


@pytest.mark.parametrize("start", [0.0, 2.5, 3.6])
def test_a_drop_in_sample_rate_keeps_the_band_that_was_asked_for(start):
    data = band() + band(32000, "lame -t -b 128 --resample 32")
    whole, lower = blocks_of(data, start=start), blocks_of(data, 11025, start)
    assert {block.rate for block in lower} <= {22050, 32000}
    whole, lower = ([b for b in blocks if b.rate == 32000] for blocks in (whole, lower))
    assert whole[0].start == lower[0].start
    np.testing.assert_array_equal(joined(lower), joined(whole))


@pytest.mark.parametrize("count", [16, 32])
def test_samples_do_not_depend_on_how_the_granules_are_cut(count, each_kernel):
    subbands = random_subbands(90) if count == 32 else lower_half(random_subbands(90))
    synthesiser, cuts = Synthesiser(count), [1, 2, 2, 4, 7, 12, 19]
    parts = zip(*(np.split(array, cuts) for array in subbands), strict=True)
    pieces = [synthesiser.push(Subbands(*part)) for part in parts]
    np.testing.assert_array_equal(np.concatenate(pieces), Synthesiser(count).push(subbands))


@pytest.mark.parametrize("value", [np.nan, np.inf, 3e38])
def test_a_bad_line_reaches_three_granules_of_its_channel(value, each_kernel):
    subbands = random_subbands()
    clean = Synthesiser().push(subbands)
    subbands.lines[9, 1, 3, 5] = value
    samples, channels = np.nonzero(Synthesiser().push(subbands) != clean)
    assert set(samples // 576) == {9, 10, 11} and set(channels) == {1}


@pytest.mark.parametrize("descriptors", [False, sndfile.DESCRIPTORS_WORK])
def test_layers_ii_and_iii_in_one_file(descriptors, monkeypatch):
    monkeypatch.setattr(sndfile, "DESCRIPTORS_WORK", descriptors)
    monkeypatch.setattr(repacked, "_PIECE_BYTES", 1)  # each block is then a piece
    layer2 = run("ffmpeg", "-v", "error", "-t", "2", "-i", EXAMPLE, "-f", "mp2", "-")
    parts = [band(), layer2, band(), layer2]
    expected = np.concatenate([by_mpg123(part) for part in parts])
    assert np.abs(joined(blocks_of(b"".join(parts))) - expected).max() <= 2 * STEP


def test_pbd_reads_an_mp3_without_libsndfile():
    code = f"import sys, beatscale; beatscale.detect({str(EXAMPLE)!r}, detector='pbd');"
    assert run(sys.executable, "-c", code + "print('soundfile' in sys.modules)") == b"False\n"
