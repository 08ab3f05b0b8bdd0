"""The reader's lines against ffmpeg's decoder, and its energies against its lines."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beatscale.codecs.aac import _reader, fields
from beatscale.codecs.audio import open_audio
from beatscale.core import cpu

from ...support import aac, music
from ...support.aac import END, FAST, RATE, adts_frame, split_adts, to_bytes
from ...support.decoding import ffmpeg
from ...support.frames import junk, patch
from ...support.tools import encode, reference
from ..chunks import feed
from .synthesis import EIGHT_SHORT, synthesise

NO_NOISE = "-aac_pns 0"  # substituted noise is random, so no two decoders agree on it


@functools.cache
def sound(rate=RATE, channels=2):
    """A second of music, loud enough for escapes, with attacks that differ between the channels."""
    left = music.band(bpm=200, seconds=1, rate=rate).samples[:, 0]
    clicks = music.clicks(bpm=400, seconds=1, rate=rate).samples[:, 0]
    hiss = np.random.default_rng(0).normal(0, 0.01, len(left))
    mixes = [(left + hiss) * 0.8**ch + clicks * 0.2 * (ch % 3) for ch in range(channels)]
    return np.column_stack(mixes) * 0.8


@functools.cache
def by_ffmpeg(options, rate=RATE, channels=2):
    return encode(sound(rate, channels), rate, f"ffmpeg -c:a aac {options}", ".aac")


def records(data, depth=_reader.MDCT, top_hertz=1):
    with open_audio(data) as audio:
        blocks = audio.stream.blocks(depth, top_hertz=top_hertz)
        joined = np.concatenate([block.data.copy() for block in blocks])
        assert audio.stream.warnings == []
    return joined.view(fields.FRAME_LINES if depth == _reader.MDCT else np.float32)


def assert_decodes_as_ffmpeg(data, skipped=0):
    """The order of channels is not ours to know, so each of ffmpeg's is looked for among ours."""
    ours = synthesise(records(data))[skipped:]
    raw = ffmpeg(data, options="-vn -f f32le", piped=True)
    theirs = np.frombuffer(raw, "<f4").reshape(-1, ours.shape[1])
    assert theirs.shape == ours.shape
    errors = np.abs(theirs[:, :, None] - ours[:, None, :]).max(axis=0) / np.abs(theirs).max()
    assert errors.min(axis=0).max() < 1e-5 and errors.min(axis=1).max() < 1e-5


@pytest.mark.parametrize("rate", [7350, 8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100,
                                  48000, 64000, 88200, 96000])  # fmt: skip
def test_every_rate(rate):
    assert_decodes_as_ffmpeg(by_ffmpeg(f"{FAST} {NO_NOISE} -b:a {2 * rate}", rate))


@pytest.mark.parametrize(
    "options",
    ["-b:a 24k", "-b:a 64k -aac_is 1", "-b:a 128k -aac_ms 1", "-b:a 256k", "-b:a 500k"],
)
def test_bitrates_and_tools(options):
    data = by_ffmpeg(f"{NO_NOISE} {options}")
    assert set(records(data)["sequence"].ravel()) == {0, 1, 2, 3}
    assert_decodes_as_ffmpeg(data)


@pytest.mark.parametrize(
    ("channels", "options"), [(1, ""), (3, ""), (4, "-aac_pce 1"), (6, ""), (8, "")]
)
def test_channel_layouts(channels, options):
    assert_decodes_as_ffmpeg(by_ffmpeg(f"{FAST} {NO_NOISE} {options}", RATE, channels))


@pytest.mark.parametrize(
    ("rate", "channels", "bitrate"),
    [(44100, 2, 128_000), (48000, 2, 256_000), (22050, 2, 48_000), (32000, 1, 64_000)],
)
def test_second_encoder(rate, channels, bitrate):
    assert_decodes_as_ffmpeg(aac.by_visualon(sound(rate, channels), rate, bitrate))


@pytest.mark.parametrize(
    ("name", "skipped"),
    [("01. Trumpsta (Djuro Remix).m4a", 0), ("Apple  voice memo.m4a", 0), ("id4.m4a", 1024)],
)
def test_other_encoders_files(name, skipped):
    data = reference(f"aac/wild/{name}").read_bytes()
    assert_decodes_as_ffmpeg(ffmpeg(data, options="-vn -c copy", suffix=".aac"), skipped)


def channel(pulses="0"):
    """One long window with two bands of book 1, which hold -1 and seven zeros."""
    return (
        f"{180:08b}"
        + "0000"
        + f"{2:06b}"
        + "0"
        + "0001"
        + "00010"
        + "00"
        + pulses
        + "00"
        + "100010"
    )


SINGLE = "000" + "0000"


def mono(*blocks):
    like = by_ffmpeg(f"{FAST} {NO_NOISE} ", RATE, 1)
    return b"".join(adts_frame(like, to_bytes(block + END)) for block in blocks * 4)


def test_pulses():
    two_pulses = "1" + "01" + "000000" + "00000" + "0111" + "00101" + "0011"
    data = mono(SINGLE + channel(two_pulses))
    lines = records(data)["lines"][0, 0]
    np.testing.assert_allclose(lines[[0, 5]], -(np.array([8, 3]) ** (4 / 3)) * 2**20, rtol=1e-5)
    assert_decodes_as_ffmpeg(data)
    energies = records(data, _reader.ENERGIES, 100)[:8]
    np.testing.assert_allclose(energies, 2 * (lines[:8] / 32768 / 1024) ** 2, rtol=1e-5)


def test_data_fill_and_coupling_are_passed_over():
    data_stream = "100" + "0000" + "0" + "11111111" + "00000001" + "10" * 1024
    fill = "110" + "1111" + "00000011" + "0000" + "01" * 66
    coupling = "010" + "0000" + "0" + "000" + "1" + "0000" + "11" + "0000" + channel() + "0" + "00"
    plain = records(mono(SINGLE + channel()))
    for other in (data_stream, fill, coupling):
        np.testing.assert_array_equal(records(mono(other + SINGLE + channel())), plain)


@pytest.mark.parametrize(("blocks", "crc"), [(1, True), (3, False), (4, True)])
def test_checksums_and_several_blocks_to_a_frame(blocks, crc):
    frames = split_adts(by_ffmpeg(f"{NO_NOISE} -b:a 24k"))
    raw = [frame[7:] for frame in frames]
    parts = [raw[first : first + blocks] for first in range(0, len(raw), blocks)]
    data = b"".join(adts_frame(frames[0], *part, crc=crc) for part in parts)
    np.testing.assert_array_equal(records(data), records(b"".join(frames)))


def granules_of(frames):
    """[frame, granule, line] at 44.1 kHz, from lines with their signs."""
    energies = (frames["lines"][:, :2].astype(float) / 32768 / 1024) ** 2
    short = energies.reshape(-1, 2, 2, 4, 128).mean(axis=3).repeat(8, axis=3) * 8 * 0.5
    is_short = frames["sequence"][:, :2, None, None] == EIGHT_SHORT
    return np.where(is_short, short, energies[:, :, None]).sum(axis=1)


@pytest.mark.parametrize("avx2", {False, cpu.avx2})
@pytest.mark.parametrize("options", ["-b:a 48k -aac_is 1", "-b:a 128k -aac_ms 1", "-b:a 500k"])
def test_energies_are_those_of_the_lines(options, avx2, monkeypatch):
    monkeypatch.setattr(cpu, "avx2", avx2)
    data = by_ffmpeg(f"{FAST} -aac_tns 0 {options}")
    expected = granules_of(records(data))[:, :, :512].ravel()
    energies = records(data, _reader.ENERGIES, 11025)
    np.testing.assert_allclose(energies, expected, rtol=1e-3, atol=1e-15)


@functools.cache
def shaped(options=""):
    """A rattle and then single attacks, on which ffmpeg uses TNS. On `sound` it never does."""
    ticks = np.arange(RATE)
    periods = np.where(ticks < RATE // 2, 400, 3000)
    envelope = 0.01 + 0.2 * np.exp(-8 * (ticks % periods) / periods)
    samples = envelope[:, None] * np.random.default_rng(0).normal(size=(RATE, 2))
    return encode(samples, RATE, f"ffmpeg {FAST} {NO_NOISE} -b:a 128k {options}", ".aac")


def test_temporal_noise_shaping():
    assert shaped() != shaped("-aac_tns 0")
    assert_decodes_as_ffmpeg(shaped())


def test_shaped_noise_keeps_its_energy():
    """With TNS the energies rest on the filter's gain, which holds only for a stretch of lines."""
    data = shaped()
    exact = granules_of(records(data))[2:, :, 128:512].sum(axis=(1, 2))
    quick = records(data, _reader.ENERGIES, 11025).reshape(-1, 2, 512)[2:, :, 128:].sum(axis=(1, 2))
    decibels = np.abs(10 * np.log10(quick[exact > 0] / exact[exact > 0]))
    assert (decibels > 0.01).sum() >= 3 and decibels.max() < 3


def test_substituted_noise_has_the_energy_that_ffmpeg_gives_it():
    hiss = np.random.default_rng(0).normal(0, 0.1, RATE)
    data = encode(hiss, RATE, "ffmpeg -c:a aac -b:a 32k -cutoff 10000", ".aac")
    lines = records(data)["lines"][3:-3, 0]
    is_noise = (
        (lines[:, 400] == lines[:, 401]) & (lines[:, 401] == lines[:, 402]) & (lines[:, 400] > 0)
    )
    assert is_noise.mean() > 0.3
    samples = np.frombuffer(ffmpeg(data, options="-f f32le", piped=True), "<f4")
    power = records(data, _reader.ENERGIES, 22050).reshape(-1, 1024)[6:-6].sum(axis=1).mean()
    assert power / 2 == pytest.approx(2 * np.mean(samples[3072:-3072] ** 2), rel=0.05)


def test_a_short_window_lies_where_its_sound_does():
    places = 5000 + (8 * 1024 + 128) * np.arange(8)  # one in each of a frame's short windows
    samples = np.zeros(2 * RATE)
    samples[places] = 0.9
    seen = aac.see(encode(samples, RATE, f"ffmpeg {FAST}", ".m4a"))
    for place in places:
        distances = np.abs(seen.times * RATE - place)
        loudest = (seen.energies.sum(axis=1) * (distances < 4096)).argmax()
        assert distances[loudest] <= 256 + 64  # half a granule, and half a window


def read_in_chunks(data, depth, sizes):
    reader = _reader.Reader(cpu.avx2)
    reader.set_depth(depth, 4000)
    return feed(reader, data, sizes, 1 << 18)


@settings(max_examples=40)
@given(
    depth=st.sampled_from([_reader.PACKETS, _reader.MDCT, _reader.ENERGIES]),
    sizes=st.lists(st.integers(1, 2000), min_size=1, max_size=20),
    hole=st.integers(0, 7000),
)
def test_records_do_not_depend_on_the_chunks(depth, sizes, hole):
    data = patch(by_ffmpeg(f"{NO_NOISE} -b:a 64k -aac_is 1"), hole, junk(300))
    assert read_in_chunks(data, depth, sizes) == read_in_chunks(data, depth, [len(data)])
