"""What `beatscale live` makes of each kind of stream, as the real programs write it to a pipe."""

import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import soundfile

from beatscale import Tracker
from beatscale.cli import live, main

from ..support import music
from ..support.frames import id3v2, junk
from ..support.tools import COMMAND, ROOT, encode, missing, run

RATE, PIPE = 22050, subprocess.PIPE
PIECE = music.band(123, 8, RATE)
SAMPLES = np.rint(PIECE.samples * 127).astype("<i2") * 256  # which every format holds exactly
RAW = ["-f", "s16le", "-ar", RATE, "-ac", 2, "-i", "-"]


@functools.cache
def ffmpeg(options):
    return run("ffmpeg", *RAW, *options.split(), "-", data=SAMPLES.tobytes())


def sox(options):
    raw = f"-D -t raw -r {RATE} -c 2 -e signed -b 16 - {options} -t wav -"
    return run("sox", *raw.split(), data=SAMPLES.tobytes())


def arecord(format, samples, home):
    """From a device that plays a file. With no duration given, as from a microphone."""
    if not shutil.which("arecord"):
        missing("needs the program arecord")
    (home / "in.raw").write_bytes(data := samples.tobytes())
    (home / "alsa.conf").write_text(
        f'pcm.mic {{ type file slave.pcm {{ type null }} file "/dev/null" infile "{home}/in.raw" }}'
    )
    command = ["arecord", "-q", "-D", "mic", "-f", format, "-r", str(RATE), "-c", "2"]
    settings = {**os.environ, "ALSA_CONFIG_PATH": str(home / "alsa.conf")}
    with subprocess.Popen(command, stdout=PIPE, env=settings) as process:
        written = process.stdout.read(44 + len(data))
        process.kill()
    return written


def expected(samples=SAMPLES):
    tracker = Tracker("pbd", RATE)
    times = [round(beat.time, 4) for beat in tracker.feed(samples) + tracker.flush()]
    assert len(times) > 10
    return times


@pytest.fixture
def piped(monkeypatch, capsys):
    """Gives the beats' times, or else the error."""

    def write(descriptor, data):
        with os.fdopen(descriptor, "wb", buffering=0) as file:
            try:
                file.write(data[:5])
                for first in range(5, len(data), 4099):
                    file.write(data[first : first + 4099])
            except BrokenPipeError:
                pass

    def follow(data, *options):
        ours, theirs = os.pipe()
        (writer := threading.Thread(target=write, args=(theirs, data))).start()
        with os.fdopen(ours) as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            status = main(["live", "-", *options])
        writer.join()
        out, error = capsys.readouterr()
        assert status == bool(error)
        return error or [json.loads(line)["time"] for line in out.splitlines()]

    return follow


def assert_on_the_beat(times, delay=0.0):
    beats, times = PIECE.beats[PIECE.beats > 4], np.array(times, float) - delay
    music.assert_same_beats(
        times[(times > beats[0] - 0.1) & (times < beats[-1] + 0.1)], beats, 0.03
    )


@pytest.fixture
def without_av(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)


@pytest.mark.parametrize("options", ["", "-c pcm_s24le", "-c pcm_f32le -rf64 always"])
def test_wav_from_ffmpeg(options, piped, without_av):
    assert piped(ffmpeg(f"{options} -f wav")) == expected()


@pytest.mark.parametrize("options", ["", "-e unsigned -b 8", "-b 24", "-b 32", "-e float -b 64"])
def test_wav_from_sox(options, piped, without_av):
    assert piped(sox(options)) == expected()


@pytest.mark.parametrize(
    ("format", "samples"),
    [
        ("S16_LE", SAMPLES),
        ("S24_LE", SAMPLES.astype("<i4") << 8 & 0xFFFFFF),
        ("FLOAT_LE", SAMPLES.astype("<f4") / 2**15),
    ],
)
def test_wav_from_arecord(format, samples, piped, tmp_path, without_av):
    data = arecord(format, samples, tmp_path)
    assert data[36:44] == b"data\0\0\0\x80" and piped(data) == expected()


@pytest.mark.parametrize("stated", [0, 100_000, 100_001, 100_002])
def test_wav_goes_on_past_its_stated_size(stated, piped):
    data = bytearray(sox(""))
    data[4:8], data[40:44] = (stated + 36).to_bytes(4, "little"), stated.to_bytes(4, "little")
    assert piped(data) == expected()


def test_wav_files_one_after_another(piped, tmp_path):
    parts = []
    for part in np.split(SAMPLES, [70_001]):
        with soundfile.SoundFile(tmp_path / "a.wav", "w", RATE, 2, "PCM_24") as file:
            file.write(part)
            file.title = "after the samples"
        parts.append((tmp_path / "a.wav").read_bytes())
    assert b"LIST" in parts[0][-99:] and piped(b"".join(parts)) == expected()


def test_the_clock_goes_on_when_the_rate_changes(piped):
    first = encode(np.zeros(16000), 8000, "ffmpeg", ".wav")
    assert_on_the_beat(piped(first + sox("")), delay=2)


def test_adts_needs_no_decoder(piped, without_av):
    data = ffmpeg("-aac_coder fast -f adts")
    assert_on_the_beat(piped(id3v2(junk(200_000)) + junk(99) + data), delay=1024 / RATE)


@pytest.mark.parametrize(
    ("options", "flags", "delay"),
    [
        ("-f flac", "", 0),
        ("-c libopus -compression_level 0 -f ogg", "", 0),
        ("-c libspeex -ar 32000 -f ogg", "", 0),
        ("-c pcm_alaw -f wav", "", 0),
        ("-ar 32000 -f ac3", "", 256 / 32000),
        ("-f mp2", "", 481 / RATE),
        ("-f mpegts", "", 481 / RATE),
        ("-aac_coder fast -f adts", "--detector pbd", 1024 / RATE),
    ],
)
def test_other_streams_are_decoded(options, flags, delay, piped):
    pytest.importorskip("av")
    assert_on_the_beat(piped(ffmpeg(options), *flags.split()), delay)


def test_wave64(piped, without_av):
    assert piped(encode(SAMPLES, RATE, "ffmpeg -c pcm_s16le", ".w64")) == expected()
    assert piped(ffmpeg("-f w64")) == expected()  # with no sizes in its header


def test_chained_ogg_as_a_station_sends_it(piped, without_av):
    first, second = (ffmpeg(f"-c libvorbis -serial_offset {n} -f ogg") for n in (1, 2))
    assert_on_the_beat(piped(first + second), delay=8)


def test_a_file_whose_index_comes_last(piped, tmp_path, capsys):
    pytest.importorskip("av")
    (path := tmp_path / "a.m4a").write_bytes(encode(SAMPLES, RATE, "ffmpeg -c alac", ".m4a"))
    assert main(["live", str(path)]) == 0
    assert [json.loads(line)["time"] for line in capsys.readouterr().out.splitlines()] == expected()
    assert "its index must come first" in piped(path.read_bytes())


@pytest.mark.parametrize(("options", "name"), [("-f flac", "FLAC"), ("-f mp2", "MPEG Layer II")])
def test_without_pyav_the_error_names_the_format(options, name, piped, without_av):
    error = piped(ffmpeg(options))
    assert f"-: is {name};" in error and "beatscale[av]" in error


@pytest.mark.parametrize(
    ("make", "flags", "message"),
    [
        (lambda: b"", "", "is empty"),
        (lambda: id3v2(junk(99)), "", "holds only tags"),
        (lambda: b"#EXTM3U\nsong.mp3\n", "", "is a playlist"),
        (lambda: b"<html>404</html>", "", "is text"),
        (lambda: bytes(200_000), "", "in no audio format"),
        (lambda: sox("")[:30], "", "is WAV, but its header is cut short"),
        (lambda: sox("")[:44], "", "holds no audio"),
        (lambda: sox("")[:22] + bytes(2) + sox("")[24:], "", "has no channels"),
        (lambda: sox(""), "--detector tbd", "is WAV, and 'tbd' reads only MP3 and AAC"),
        (lambda: ffmpeg("-aac_coder fast -f adts"), "--detector cbd", "is AAC, and 'cbd'"),
    ],
)
def test_errors_say_what_came(make, flags, message, piped):
    assert message in piped(make(), *flags.split())


def test_realtime_paces_samples(piped, monkeypatch):
    moments = []
    monkeypatch.setattr(live, "_wait_until", moments.append)
    assert piped(sox(""), "--realtime") == expected()
    steps = np.diff(np.maximum.accumulate(moments))
    assert steps.sum() == pytest.approx(8, abs=0.05) and steps.max() < 0.05


@pytest.mark.parametrize("format", ["wav", "flac"])
def test_lines_come_while_the_stream_is_open_and_ctrl_c_ends_it(format):
    if format == "flac":
        pytest.importorskip("av")
    command, data = [*COMMAND, "live", "-"], ffmpeg(f"-f {format}")
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE, cwd=ROOT) as process:
        process.stdin.write(data)
        process.stdin.flush()
        while json.loads(process.stdout.readline())["time"] < 5:
            pass
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
