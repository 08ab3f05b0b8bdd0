"""The low lines, signal, envelope and rows of MP3 and AAC, against what ffmpeg decodes."""

import functools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beatscale import mp3
from beatscale.codecs.aac import adts
from beatscale.codecs.aac._reader import MDCT, MIN_BLOCK_BYTES
from beatscale.codecs.aac.fields import FRAME_LINES
from beatscale.codecs.audio import open_audio
from beatscale.codecs.granules import ENVELOPE_EDGES
from beatscale.codecs.mp3 import stream as mp3_stream
from beatscale.core import cpu
from beatscale.core.grid import FRAME_RATE, GROUP
from beatscale.features._kernels import ONSET_BANDS
from beatscale.features.bands import band_rows
from beatscale.features.low_bands import low_band_rows

from ..support import aac, music
from ..support.decoding import ffmpeg
from ..support.frames import split_frames
from ..support.tools import EXAMPLE, encode, reference

# Noise substitution and TNS are left out of AAC's signal, so the encoder is told not to use them.
AAC = f"ffmpeg {aac.FAST} -aac_pns 0 -aac_tns 0"
ENCODINGS = [
    (44100, "lame -b 128"), (44100, "lame -b 320 -m s"), (48000, "lame -V 5"),
    (32000, "lame -m m -b 64"), (22050, "lame -b 64"), (8000, "lame -b 24"),
    (44100, "shineenc -b 128"), (44100, f"{AAC} -f adts"), (48000, f"{AAC} -aac_ms 1 -f mp4"),
    (22050, f"{AAC} -ac 1 -f mp4"), (96000, f"{AAC} -f adts"), (8000, f"{AAC} -b:a 32k -f adts"),
]  # fmt: skip
every_encoding = pytest.mark.parametrize(("rate", "command"), ENCODINGS)
both_codecs = pytest.mark.parametrize("command", ["lame -b 128", f"{AAC} -f adts"])
LOW_ONSETS, HIGH_ONSETS = slice(2, 40), slice(42, ONSET_BANDS)


@functools.cache
def coded(rate, command):
    """Music, with attacks of noise that differ between the channels and call for short windows."""
    rng, samples = np.random.default_rng(0), 0.6 * music.band(seconds=3, rate=rate).samples
    for start in range(rate // 3, len(samples) - rate // 50, rate // 3):
        samples[start : start + rate // 50] += rng.normal(size=(rate // 50, 2)) * [0.15, 0.02]
    return encode(samples, rate, command)


def mid_channel(data):
    """(left + right) / sqrt(2) by ffmpeg, where mono counts as equal left and right channels."""
    raw = ffmpeg(data, options="-ac 1 -rematrix_maxval 1 -f f32le", piped=True)
    return math.sqrt(2) * np.frombuffer(raw, "<f4")


def low_bands(data, start=0.0, stop=math.inf):
    """The first block, with the records of them all."""
    with open_audio(data) as audio:
        blocks = [b._replace(records=b.records.copy()) for b in audio.stream.low_bands(start, stop)]
    return blocks[0]._replace(records=np.concatenate([block.records for block in blocks]))


def rows_of(data, start=0.0, stop=math.inf, make=low_band_rows):
    with open_audio(data) as audio:
        return make(audio.stream, start, stop)


def signal_error(low, samples, rate):
    """The signal's error in dB, under 0.8 of its bandwidth, against samples that start at 0 s."""
    signal = low.signal.ravel()
    first = math.ceil((0.1 - low.signal_time) * low.signal_rate)
    offset = (low.signal_time + first / low.signal_rate) * rate  # may fall between two samples
    count = min(len(signal) - first, (len(samples) - int(offset)) // 16) - 100
    ours = np.fft.rfft(signal[first:][:count] * np.hanning(count + 1)[:-1])
    window = 0.5 - 0.5 * np.cos(2 * np.pi * (np.arange(16 * count) - offset % 1) / (16 * count))
    theirs = np.fft.rfft(samples[int(offset) :][: 16 * count] * window)[: int(0.4 * count)] / 16
    theirs *= np.exp(2j * np.pi * np.arange(len(theirs)) * (offset % 1) / (16 * count))
    return 20 * np.log10(np.linalg.norm(ours[: len(theirs)] - theirs) / np.linalg.norm(theirs))


@every_encoding
def test_the_signal_is_the_low_part_of_the_decoded_mid_channel(rate, command):
    data = coded(rate, command)
    assert signal_error(low_bands(data), mid_channel(data), rate) < (-30 if AAC in command else -50)


@pytest.mark.parametrize(
    "name", ["l3-compl", "l3-si_block", "l3-si_huff", "l3-he_32khz", "M2L3_compl24"]
)
def test_the_signal_of_conformance_streams(name):
    data = b"".join(split_frames(reference(f"mp3/conformance/{name}.bit").read_bytes())[:-1])
    low = low_bands(data)
    assert signal_error(low, mid_channel(data), round(16 * low.signal_rate)) < -50


@pytest.mark.parametrize(("rate", "command"), ENCODINGS[:7])
def test_an_mp3s_lines_are_those_of_the_mid_channel(rate, command):
    low = low_bands(coded(rate, command))
    mdct = mp3.mdct(coded(rate, command), low.lines)
    types = mdct.block_type
    expected = (mdct.lines[:, 0] + mdct.lines[:, -1]) ** 2 / np.where(types[:, :1] == 2, 6, 2)
    comparable = types[:, 0] == types[:, -1]
    assert comparable.mean() > 0.7
    found = low.records[comparable, : low.lines]
    np.testing.assert_allclose(found, expected[comparable], rtol=1e-3, atol=1e-7 * expected.max())


@pytest.mark.parametrize("options", ["-aac_ms 0", "-aac_ms 1 -b:a 400k", "-aac_is 1 -b:a 48k"])
def test_an_aacs_lines_are_those_of_the_mid_channel(options):
    data = coded(44100, f"{AAC} {options} -f adts")
    with open_audio(data) as audio:
        frames = np.concatenate([b.data.copy() for b in audio.stream.blocks(MDCT)]).view(
            FRAME_LINES
        )
    low, sequences = low_bands(data), frames["sequence"]
    comparable = (sequences[:, 0] == sequences[:, 1]) & (sequences[:, 0] != 2)  # long windows
    assert comparable.mean() > 0.5
    expected = (frames["lines"][comparable, :2, : low.lines].sum(1) / 2**25) ** 2 / 2
    found = low.records[::2][comparable, : low.lines]
    np.testing.assert_allclose(found, expected, rtol=1e-3, atol=1e-7 * expected.max())


@every_encoding
def test_the_semitones_are_those_of_the_decoded_samples(rate, command):
    data = coded(rate, command)
    features, samples = rows_of(data), mid_channel(data)
    size = 16 * {96000: 1024, 48000: 512, 44100: 512, 32000: 384, 22050: 256, 8000: 64}[rate]
    frames = np.arange(6 * GROUP, len(features.rows) - 12 * GROUP, GROUP)
    starts = ((features.origin + (frames + 1.5) / FRAME_RATE) * rate).astype(int) - size // 2
    windowed = samples[starts[:, None] + np.arange(size)] * np.hanning(size) * 2 / size
    power = 2 * abs(np.fft.rfft(windowed)[:, 1:]) ** 2
    semitones = np.round(12 * np.log2(np.arange(1, size // 2 + 1) * rate / size / 440) + 33)
    bands = [band for band in np.unique(semitones) if 0 <= band < 12 * math.log2(rate / 2600)][:52]
    expected = 4 * (54 + np.log2(power @ (semitones[:, None] == bands)))
    found = features.rows[frames][:, ONSET_BANDS + np.array(bands, int)]
    errors = (found + 0.7 - expected)[expected > expected.max() - 40]  # levels are rounded down
    assert errors.size > 100 and np.quantile(abs(errors), 0.95) < 1


def assert_follows_all_the_lines(data, bands, least_correlation, most_offset):
    ours, whole = rows_of(data), rows_of(data, make=band_rows)
    assert ours[2:] == whole[2:]  # the origin, the duration and the warnings
    floor = whole.rows.max() - 70
    found, expected = (np.maximum(f.rows[:, bands], floor).mean(1) for f in (ours, whole))
    assert np.corrcoef(found, expected)[0, 1] > least_correlation
    assert abs(np.mean(found - expected)) < most_offset


@every_encoding
def test_the_low_onset_bands_follow_those_of_both_channels(rate, command):
    assert_follows_all_the_lines(coded(rate, command), LOW_ONSETS, 0.95, 3)


@every_encoding
def test_the_envelope_follows_the_high_lines(rate, command, request):
    if rate == 8000:
        reason = "the encoder's low-pass filter cuts the envelope's first band"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    if "shine" in command:
        reason = "Shine spends as many bits on lines that it has rounded to zero as on others"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    high = slice(HIGH_ONSETS.start, 46) if rate == 8000 else HIGH_ONSETS
    assert_follows_all_the_lines(coded(rate, command), high, 0.85, 5)


@every_encoding
def test_both_kernels_give_the_same_rows(rate, command, monkeypatch):
    widest = rows_of(coded(rate, command)).rows.astype(int)
    monkeypatch.setattr(cpu, "avx2", False)
    differences = (rows_of(coded(rate, command)).rows - widest)[widest > widest.max() - 100]
    assert abs(differences).max() <= 1 and np.mean(differences != 0) < 1e-3


@pytest.mark.parametrize(
    "command", ["lame -b 128", "lame -b 128 -m s", f"{AAC} -f adts", f"{AAC} -aac_ms 1 -f adts"]
)
def test_music_that_turns_out_of_phase_is_not_lost(command):
    mono = music.band(seconds=6).samples.mean(1)
    turned = np.where(np.arange(len(mono)) < 2 * 44100, mono, -mono)
    alike, opposed = (
        rows_of(encode(np.stack([mono, right], 1), 44100, command)).rows[int(4 * FRAME_RATE) : -20]
        for right in (mono, turned)
    )
    loud = alike > alike.max() - 40
    assert np.mean(abs(opposed.astype(int) - alike)[loud]) < 1.5


def test_intensity_stereo():
    """The stream goes through every stereo mode."""
    data = b"".join(split_frames(reference("mp3/conformance/l3-he_mode.bit").read_bytes())[:-1])
    ours, whole = rows_of(data), rows_of(data, make=band_rows)
    assert ours.warnings == whole.warnings
    found, expected = (f.rows[:, LOW_ONSETS].max(1).astype(int) for f in (ours, whole))
    assert np.quantile(abs(found - expected), 0.95) <= 5


@both_codecs
def test_a_window_has_the_records_of_the_whole(command):
    data = encode(music.band(seconds=8).samples, 44100, command)
    whole, part, rows = low_bands(data), low_bands(data, 4, 6), rows_of(data, 4, 6)
    assert 2 < rows.origin == part.time < 4 and 6 < rows.origin + len(rows.rows) / FRAME_RATE < 8
    assert part.signal_time - whole.signal_time == pytest.approx(part.time - whole.time)
    granules = np.arange(int((4 - part.time) / part.period), len(part.records))
    later = round((part.time - whole.time) / part.period)
    # Where left and right have unlike windows, the energies depend on the mid's recent share.
    np.testing.assert_allclose(part.records[granules], whole.records[granules + later], 0.05, 1e-9)
    assert not len(rows_of(data, 100).rows)


@both_codecs
def test_rows_do_not_depend_on_the_size_of_blocks(command, monkeypatch):
    expected = rows_of(coded(44100, command)).rows
    monkeypatch.setattr(mp3_stream, "_BLOCK_BYTES", 20_000)
    monkeypatch.setattr(adts, "BLOCK_BYTES", MIN_BLOCK_BYTES)
    np.testing.assert_array_equal(rows_of(coded(44100, command)).rows, expected)


@pytest.mark.parametrize("command", ["lame -t -b 96", f"{AAC} -f adts"])
def test_a_tone_keeps_its_semitone_through_a_change_of_rate(command):
    def tone(rate, hertz):
        return encode(0.3 * np.sin(2 * np.pi * hertz * np.arange(2 * rate) / rate), rate, command)

    features = rows_of(tone(44100, 110) + tone(22050, 82.4) + tone(48000, 1174.7))
    for second, semitone in (1, 9), (3.1, 4), (5.2, 50):
        row = features.rows[int((second - features.origin) * FRAME_RATE)]
        assert row[ONSET_BANDS:-4].argmax() == semitone


@both_codecs
def test_silence_is_zero(command):
    assert not rows_of(encode(np.zeros((44100, 2)), 44100, command)).rows.any()


def test_the_envelope_is_empty_above_half_the_sample_rate():
    heard = low_bands(coded(8000, "lame -b 24")).envelope.any(0)
    np.testing.assert_array_equal(heard, np.array(ENVELOPE_EDGES[1:]) < 4000 * 2 ** (1 / 8))


@settings(max_examples=40)
@given(
    st.booleans(),
    st.lists(st.tuples(st.integers(12, 40), st.integers(7, 90), st.integers(1, 255)), max_size=12),
)
def test_damage_shifts_nothing_and_leaves_later_rows_as_they_were(is_mp3, edits):
    clean = EXAMPLE.read_bytes()[:50_000] if is_mp3 else coded(44100, f"{AAC} -f adts")
    frames = [bytearray(f) for f in (split_frames if is_mp3 else aac.split_adts)(clean)[:110]]
    expected = rows_of(b"".join(frames))
    for frame, at, bits in edits:
        frames[frame][min(at, len(frames[frame]) - 1)] ^= bits
    found = rows_of(b"".join(frames))
    assert (found.origin, found.rows.shape) == (expected.origin, expected.rows.shape)
    # The mid channel's recent share remembers a little of the damage.
    assert abs(found.rows[110:].astype(int) - expected.rows[110:]).max() <= 1
