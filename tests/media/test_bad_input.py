"""Input that is no audio, is hostile, or is past a limit."""

import contextlib
import functools
import io
import signal
import socket
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beatscale
from beatscale.core import limits

from ..support import music
from ..support.frames import apev2, id3v1, id3v2, junk, patch, split_frames
from ..support.tools import DETECTORS, EXAMPLE, ROOT, encode

NOT_AUDIO = {
    "is empty": b"",
    "is text": "Der Fluß ist tief.\n".encode() * 500,
    "is text,": "A list\r\n".encode("utf-16") * 50,
    "is a JPEG picture": b"\xff\xd8\xff\xe0" + junk(300_000),
    "is a PNG picture": b"\x89PNG\r\n\x1a\n" + junk(300_000),
    "is a playlist": b"#EXTM3U\n#EXTINF:1,\nsong.mp3\n",
    "holds only tags": id3v2(EXAMPLE.read_bytes(), padding=100),
    "holds only tags,": id3v2() + bytes(500) + apev2() + id3v1(),
    "holds only tags, and": id3v1(),
    "has an MP3 header frame but no audio": split_frames(EXAMPLE.read_bytes())[0],
    "is in no audio format": junk(100_000),
}


@pytest.mark.parametrize("detector", ["auto", *DETECTORS])
@pytest.mark.parametrize("cause", NOT_AUDIO)
def test_error_names_the_file_and_the_cause(cause, detector, tmp_path, capfd):
    path = tmp_path / "song.mp3"
    path.write_bytes(NOT_AUDIO[cause])
    with pytest.raises(beatscale.FormatError) as caught:
        beatscale.detect(path, detector=detector)
    assert str(caught.value).startswith(f"{path}: {cause}")
    assert capfd.readouterr() == ("", "")


def test_directory_and_missing_file(tmp_path):
    with pytest.raises(beatscale.FormatError, match="is a directory"):
        beatscale.detect(tmp_path)
    with pytest.raises(FileNotFoundError, match="nothing"):
        beatscale.detect(tmp_path / "nothing.mp3")


def test_without_the_extra_the_error_names_it(song, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    monkeypatch.delitem(sys.modules, "beatscale.media.decoders.ffmpeg", raising=False)
    with pytest.raises(beatscale.FormatError, match=r"is MP4/M4A; .*beatscale\[av\]"):
        beatscale.detect(encode(song.samples[:44100], 44100, "ffmpeg -c:a alac", ".m4a"))


@pytest.mark.parametrize(
    "template",
    [
        "ffconcat version 1.0\nfile song.mp3\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n{url}\n#EXT-X-ENDLIST\n",
    ],
)
def test_ffmpeg_follows_no_playlist(template, tmp_path, monkeypatch):
    """Even if sniffing let one through. The server is this test's own, on loopback."""
    from beatscale.media.decoders.ffmpeg import FFmpegDecoder
    from beatscale.media.sniff import Media
    from beatscale.media.source import open_source

    monkeypatch.chdir(tmp_path)
    (tmp_path / "song.mp3").write_bytes(EXAMPLE.read_bytes())
    with socket.create_server(("127.0.0.1", 0)) as server:
        text = template.format(url=f"http://127.0.0.1:{server.getsockname()[1]}/song.mp3")
        with open_source(text.encode()) as source, pytest.raises(beatscale.FormatError):
            FFmpegDecoder(Media(source, "unknown"), "is unknown")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@functools.cache
def seeds():
    samples = music.band(seconds=2).samples
    commands = [
        ("lame -V 4", ".mp3"), ("lame -b 32 --resample 8", ".mp3"),
        ("lame -p --resample 24", ".mp3"),
        ("lame --freeformat -b 90", ".mp3"), ("ffmpeg", ".wav"), ("ffmpeg", ".flac"),
        ("ffmpeg", ".ogg"), ("ffmpeg", ".m4a"), ("ffmpeg", ".aac"), ("ffmpeg -b:a 96k", ".mp2"),
    ]  # fmt: skip
    files = [encode(samples, 44100, command, suffix) for command, suffix in commands]
    return [*files, id3v2(b"art") + files[0] + apev2() + id3v1()]


@settings(max_examples=600)
@given(
    seed=st.integers(0, 10),
    detector=st.sampled_from(["auto", *DETECTORS]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 200) | st.integers(0, 40_000),
            st.integers(0, 600) | st.none(),
            st.binary(max_size=40),
        ),
        min_size=1,
        max_size=12,
    ),
)
def test_mutated_file_gives_a_result_or_our_error(seed, detector, edits, capfd):
    data = seeds()[seed]
    for place, removed, added in edits:
        place %= len(data) + 1
        data = data[:place] + added + data[place + (len(added) if removed is None else removed) :]
    with contextlib.suppress(beatscale.BeatscaleError):
        result = beatscale.detect(data, detector=detector)
        assert (np.diff(result.beats) > 0).all()
        assert 0 <= result.confidence <= 1
        assert beatscale.Result.from_dict(result.to_dict()) == result
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(4))
def test_pbd_silently_takes_every_damaged_mp3_that_tbd_does(seed, capfd):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        data = np.frombuffer(seeds()[seed], np.uint8).copy()
        data[rng.integers(len(data), size=300)] ^= 1 << rng.integers(8, size=300, dtype=np.uint8)
        by_tbd, by_pbd = (beatscale.detect(data, detector=name) for name in ("tbd", "pbd"))
        assert by_pbd.duration == by_tbd.duration
        assert not any("decoder" in warning for warning in by_pbd.warnings)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "unit", [b"\xff", b"\0", b"\xff\xfb\x90\x00" + bytes(96), b"\xff\xfb\x00\x00" + b"\xff" * 9]
)
def test_junk_is_searched_in_constant_memory(unit):
    data = unit * (20_000_000 // len(unit))
    tracemalloc.start()
    with pytest.raises(beatscale.BeatscaleError):
        beatscale.detect(data, detector="tbd")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e6


def test_more_than_a_day_is_refused_before_any_analysis(detector, monkeypatch):
    frame = b"\xff\xe3\x18\xc0".ljust(72, b"\0")  # 72 ms at 8 kbit/s
    monkeypatch.setattr("beatscale.features.rows.RowGrid.reserve", None)
    with pytest.raises(beatscale.LimitError, match="24 hours"):
        beatscale.detect(frame * 1_250_000, detector=detector)


def test_other_limits(monkeypatch):
    with pytest.raises(beatscale.LimitError, match="10,000 tags"):
        beatscale.detect(EXAMPLE.read_bytes() + id3v2() * 10_100)
    with pytest.raises(beatscale.LimitError, match="24 hours"):
        beatscale.detect_samples(np.broadcast_to(0.0, 90_000 * 8000), 8000)
    with pytest.raises(beatscale.LimitError, match="sample rate"):
        beatscale.detect_samples(np.zeros(100), 44.1)
    with pytest.raises(beatscale.LimitError, match="channels"):
        beatscale.detect_samples(np.zeros((100, 100)), 44100)
    wav = encode(np.zeros(100), 44100, "ffmpeg", ".wav")
    with pytest.raises(beatscale.LimitError, match="sample rate"):
        beatscale.detect(patch(wav, 24, (2_000_000).to_bytes(4, "little")))

    class Endless(io.RawIOBase):
        def read(self, count):
            return bytes(count)

    monkeypatch.setattr(limits, "MAX_PIPE_BYTES", 1 << 20)
    with pytest.raises(beatscale.LimitError, match="pipe"):
        beatscale.detect(Endless())


INTERRUPTED = """
import io, sys, beatscale
class Announcing(io.BytesIO):
    def read(self, count):
        if 2_000_000 < self.tell() < 2_300_000:
            print("reading", flush=True)
        return super().read(count)
file = Announcing(open(sys.argv[1], "rb").read() * 1000)
try:
    beatscale.detect(file, detector=sys.argv[2])
except KeyboardInterrupt:
    sys.exit(3)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_long_call(detector):
    command = [sys.executable, "-c", INTERRUPTED, EXAMPLE, detector]
    restore = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, preexec_fn=restore) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert child.wait() == 3
