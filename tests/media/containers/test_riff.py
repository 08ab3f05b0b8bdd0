"""The one walk through chunks: files, streams, decoders and tags all find the same ones."""

import io
import itertools
import random
import struct

import numpy as np
import pytest
import soundfile

import beatscale
from beatscale.live.pipe import Pipe
from beatscale.live.streams import chunks as live_chunks
from beatscale.media.containers.riff.chunks import file_form, stream_form
from beatscale.media.source import Source

from ...support.decoding import RATE, made
from ...support.tools import run

SAMPLES = np.random.default_rng(0).integers(-9999, 9999, (999, 2), np.int16)
FORMAT = (b"fmt ", struct.pack("<HHIIHH", 1, 2, RATE, 4 * RATE, 4, 16))
AUDIO = (b"data", SAMPLES.astype("<i2").tobytes())
PADS = [b"\0", b"", b" ", b"x", b"\xff"]


def wave(chunks, pad=b"\0"):
    body = b"".join(struct.pack("<4sI", n, len(c)) + c + pad * (len(c) % 2) for n, c in chunks)
    return struct.pack("<4sI4s", b"RIFF", 4 + len(body), b"WAVE") + body


def forms(data):
    source = Source("a", memoryview(data))
    return file_form(source, 0), stream_form(source.peek)


@pytest.mark.parametrize("pad", PADS)
def test_the_chunks_that_were_written_are_found(pad):
    rng = random.Random(1)
    for _ in range(50):
        names = rng.choices([b"LIST", b"fact", b"id3 "], k=rng.randrange(6))
        chunks = [FORMAT, AUDIO, *((name, rng.randbytes(rng.randrange(70))) for name in names)]
        rng.shuffle(chunks)
        for form in forms(wave(chunks, pad)):
            assert [(c.name, form.content(c, 9999)) for c in form.chunks()] == chunks


@pytest.mark.parametrize(
    "kind", ["WAV", "WAV PCM_16 BIG", "WAVEX", "RF64", "W64", "AIFF", "AIFF FLOAT", "CAF"]
)
def test_the_audio_is_where_ffprobe_finds_it(kind, tmp_path):
    format, *details = kind.split()
    soundfile.write(path := tmp_path / "a", SAMPLES, RATE, *details, format=format)
    listed = run("ffprobe", "-show_entries", "packet=size,pos", "-of", "csv=p=0", path)
    sizes, offsets = np.array([line.split(b",") for line in listed.split()], int).T
    for form in forms(path.read_bytes()):
        audio = form.up_to_audio()[form.layout.audio_chunk]
        assert audio.start + form.layout.preamble == offsets[0]
        assert audio.end == offsets[0] + sizes.sum()
        assert format == "CAF" or form.stated_end == path.stat().st_size


def test_a_stream_is_not_asked_for_its_audio():
    data, asked = wave([(b"LIST", b"odd"), FORMAT, AUDIO], b""), []

    def peek(offset, count):
        asked.append(offset + count)
        return data[offset : offset + count]

    audio = stream_form(peek).up_to_audio()[b"data"]
    assert max(asked) == audio.start == len(data) - len(AUDIO[1])


@pytest.mark.parametrize(("pad", "count"), [*itertools.product(PADS, [1]), (b"\0", 200)])
def test_live_and_tags_read_the_same_untidy_file(pad, count, tmp_path):
    data = wave([FORMAT, *[(b"JUNK", b"odd")] * count, AUDIO], pad)
    heard = [samples for samples, _ in live_chunks(Pipe(io.BytesIO(data), "-"), None)]
    np.testing.assert_array_equal(np.concatenate(heard), SAMPLES)
    (path := tmp_path / "a.wav").write_bytes(data)
    result = beatscale.detect(wave([FORMAT, AUDIO]))
    assert beatscale.write_tag(path, result) and beatscale.read_tag(path) == result
    np.testing.assert_array_equal(soundfile.read(path, dtype="int16")[0], SAMPLES)


@pytest.mark.parametrize("pad", PADS)
def test_mp3_in_wav_behind_a_chunk_of_odd_size(pad):
    form, _ = forms(data := made(".wav", "-c:a libmp3lame"))
    chunks = [(chunk.name, form.content(chunk, len(data))) for chunk in form.chunks()]
    expected = beatscale.detect(data, detector="cbd")
    result = beatscale.detect(wave([(b"JUNK", b"odd"), *chunks], pad), detector="cbd")
    assert (result.duration, result.warnings) == (expected.duration, ())
