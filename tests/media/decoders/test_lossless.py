"""FLAC, WAV and their kin, on a plain install: damage, unfinished headers and windows."""

import io
import os
import struct

import numpy as np
import pytest
import soundfile

import beatscale
from beatscale.media.decoders import flac

from ...support.decoding import RATE, SECONDS, by_ffmpeg, ffmpeg, hear, made, sound, without_av
from ...support.frames import id3v1, id3v2, junk, patch
from ...support.tools import run


@pytest.fixture(autouse=True)
def plain_install(capfd):
    with without_av():
        yield
    assert capfd.readouterr() == ("", "")


@pytest.fixture(params=[20_000, 1 << 20], ids=["many pieces", "one piece"])
def pieces(request, monkeypatch):
    monkeypatch.setattr(flac, "_PIECE_BYTES", request.param)


def written(format, subtype="PCM_16", endian="FILE", rate=RATE, channels=2):
    file = io.BytesIO()
    soundfile.write(file, sound(SECONDS, rate)[:, :channels], rate, subtype, endian, format)
    return file.getvalue()


def with_length(data, samples):
    fields = int.from_bytes(data[18:26], "big") >> 36 << 36 | samples
    return patch(data, 18, fields.to_bytes(8, "big"))


def frame_offsets(data):
    entries = ["-show_entries", "packet=pos", "-of", "csv=p=0"]
    return list(map(int, run("ffprobe", *entries, "-", data=data).split()))


FLACS = {
    "by libFLAC": lambda: written("FLAC"),
    "24 bits, odd frames": lambda: made(".flac", "-sample_fmt s32 -frame_size 1000"),
    "written to a pipe": lambda: ffmpeg(made(".wav"), options="-f flac", piped=True),
    "with tags": lambda: id3v2() + made(".flac") + id3v1(),
    "states too little": lambda: with_length(made(".flac"), RATE),
}


@pytest.mark.parametrize("name", FLACS)
def test_flac_whole_and_in_part(name, pieces):
    data = FLACS[name]()
    whole, part = hear(data), hear(data, 3, 4)
    np.testing.assert_allclose(whole.samples, sound()[:, 0], atol=2**-14)
    np.testing.assert_array_equal(part.samples, whole.samples[2 * RATE : 5 * RATE])
    assert (part.start, part.duration, whole.duration) == pytest.approx((2, SECONDS, SECONDS))
    assert whole.warnings == part.warnings == []


def test_flac_that_states_days_is_read():
    heard = hear(with_length(made(".flac"), 2**36 - 1))
    assert heard.duration == pytest.approx(SECONDS)


def test_flacs_joined_or_cut_from_a_stream(pieces):
    data = made(".flac")
    whole, offsets = hear(data).samples, frame_offsets(data)
    np.testing.assert_array_equal(hear(data + data).samples, np.tile(whole, 2))
    later = hear(data[: offsets[0]] + data[offsets[10] :])
    np.testing.assert_array_equal(later.samples, whole[-len(later.samples) :])
    assert len(later.samples) < len(whole) and later.warnings == []


HOLES = {
    "zeros": lambda d: patch(d, len(d) // 2, bytes(4096)),
    "junk over many frames": lambda d: patch(d, len(d) // 3, junk(50_000)),
    "one byte": lambda d: patch(d, len(d) // 2, b"?"),
    "bytes gone": lambda d: d[: len(d) // 2] + d[len(d) // 2 + 30_000 :],
    "frames gone": lambda d: d[: frame_offsets(d)[20]] + d[frame_offsets(d)[23] :],
    "the first frame": lambda d: patch(d, frame_offsets(d)[0], bytes(100)),
    "two holes": lambda d: patch(patch(d, len(d) // 2, bytes(99)), len(d) // 4, bytes(99)),
}


@pytest.mark.parametrize("name", HOLES)
def test_flac_loses_only_its_damaged_frames(name, pieces):
    data = made(".flac")
    heard, expected = hear(HOLES[name](data)), hear(data).samples
    kept = heard.samples != 0
    np.testing.assert_array_equal(heard.samples[kept], expected[kept])
    assert 0.8 < kept.mean() < 0.99
    assert len(heard.warnings) == 1 and "count as silence" in heard.warnings[0]
    np.testing.assert_array_equal(hear(HOLES[name](data), 5.5).samples, expected[-RATE * 3 // 2 :])


def zeroed(data, *fields):
    """Each field is the name that it follows, its distance from that, and its size."""
    for name, distance, size in fields:
        data = patch(data, data.index(name) + distance, bytes(size))
    return data


UNFINISHED = {
    "WAV": lambda: zeroed(written("WAV"), (b"RIFF", 4, 4), (b"data", 4, 4)),
    "WAV with only its data size open": lambda: zeroed(written("WAV"), (b"data", 4, 4)),
    "WAV with tags": lambda: id3v2() + zeroed(written("WAV"), (b"data", 4, 4)) + id3v1(),
    "float WAV": lambda: zeroed(written("WAVEX", "FLOAT"), (b"fact", 8, 4), (b"data", 4, 4)),
    "RIFX": lambda: zeroed(written("WAV", endian="BIG"), (b"RIFX", 4, 4), (b"data", 4, 4)),
    "RF64": lambda: zeroed(written("RF64"), (b"ds64", 8, 24)),
    "Wave64": lambda: zeroed(written("W64"), (b"riff", 16, 8), (b"data", 16, 8)),
    "AIFF": lambda: zeroed(written("AIFF"), (b"FORM", 4, 4), (b"COMM", 10, 4), (b"SSND", 4, 4)),
    "CAF": lambda: zeroed(written("CAF"), (b"data", 4, 8)),
    "AU": lambda: zeroed(written("AU"), (b".snd", 8, 4)),
    **{
        f"ffmpeg -f {options} to a pipe": (
            lambda options=options: ffmpeg(made(".wav"), options=f"-f {options}", piped=True)
        )
        for options in ("wav", "wav -rf64 always", "w64", "aiff", "caf", "au")
    },
}


@pytest.mark.parametrize("name", UNFINISHED)
def test_unfinished_header(name):
    data = UNFINISHED[name]()
    whole, part = hear(data), hear(data, 3, 4)
    np.testing.assert_allclose(whole.samples, sound()[:, 0], atol=2**-14)
    np.testing.assert_array_equal(part.samples, whole.samples[2 * RATE : 5 * RATE])
    assert (part.duration, whole.warnings) == (pytest.approx(SECONDS), [])


def test_header_that_was_last_brought_up_to_date_early():
    data = patch(written("WAV"), 4, struct.pack("<I", 36 + 4 * RATE))
    heard = hear(patch(data, 40, struct.pack("<I", 4 * RATE)))
    assert heard.duration == SECONDS and "states less" in heard.warnings[0]


@pytest.mark.skipif(os.name == "nt", reason="needs sparse files")
def test_wav_that_outgrew_its_sizes(tmp_path):
    data, silence = zeroed(written("WAV"), (b"data", 4, 4)), 7 * 3600
    with (tmp_path / "long.wav").open("wb") as file:
        file.write(data[:44])
        file.seek(silence * 4 * RATE, os.SEEK_CUR)
        file.write(data[44:])
    heard = hear(tmp_path / "long.wav", silence + 1)
    np.testing.assert_allclose(heard.samples, sound()[:, 0], atol=2**-14)


@pytest.mark.parametrize("samples", [0, 1000])
def test_what_follows_a_finished_wav_is_no_audio(samples):
    file = io.BytesIO()
    soundfile.write(file, np.zeros(samples), RATE, format="WAV")
    for tail in (b"LIST" + struct.pack("<I", 99_000) + junk(99_000), id3v2(junk(99_000))):
        assert beatscale.detect(file.getvalue() + tail).duration == samples / RATE


@pytest.mark.parametrize(
    ("format", "subtype"),
    [
        *(("WAV", kind) for kind in ("GSM610", "G721_32", "NMS_ADPCM_32", "IMA_ADPCM", "MS_ADPCM")),
        ("W64", "GSM610"),
        ("AIFF", "GSM610"),
        ("AIFF", "IMA_ADPCM"),
        ("AU", "G723_24"),
        ("CAF", "ALAC_16"),
    ],
)
def test_window_in_a_block_codec(format, subtype):
    data = written(format, subtype, rate=8000, channels=1)
    whole, part = hear(data), hear(data, 3, 4)
    np.testing.assert_array_equal(part.samples, whole.samples[2 * 8000 : 5 * 8000])
    assert (part.start, part.duration, part.warnings) == (2, whole.duration, [])


def test_gsm_keeps_ffmpegs_clock():
    data = written("WAV", "GSM610", rate=8000, channels=1)
    np.testing.assert_allclose(hear(data, 3, 4).samples, by_ffmpeg(data)[16000:40000], atol=1e-3)
