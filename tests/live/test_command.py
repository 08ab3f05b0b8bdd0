import json
import shutil
import socket
import struct
import subprocess
import sys

import numpy as np
import pytest

import beatscale
from beatscale.cli import live, main

from ..support import music
from ..support.tools import COMMAND, EXAMPLE, ROOT, missing

PIPE = subprocess.PIPE


def test_through_a_pipe_from_ffmpeg():
    if not shutil.which("ffmpeg"):
        missing("needs the program ffmpeg")
    encoder = ["ffmpeg", "-v", "error", "-i", EXAMPLE, "-b:a", "96k", "-f", "mp3", "-"]
    with subprocess.Popen(encoder, stdout=PIPE) as ffmpeg:
        done = subprocess.run(
            [*COMMAND, "live", "-"], stdin=ffmpeg.stdout, capture_output=True, cwd=ROOT
        )
    beats = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr) == (0, b"")
    assert list(beats[0]) == ["time", "interval", "position", "confidence", "format_version"]
    expected = beatscale.detect(EXAMPLE).beats[10:]
    assert np.abs(music.offsets(np.array([b["time"] for b in beats]), expected)).max() < 0.05


def test_a_line_comes_while_the_stream_is_still_open():
    with subprocess.Popen([*COMMAND, "live", "-"], stdin=PIPE, stdout=PIPE, cwd=ROOT) as process:
        process.stdin.write(EXAMPLE.read_bytes()[:90_000])
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["time"] < 5
        process.communicate()
    assert process.returncode == 0


def test_realtime_prints_each_beat_when_it_is_due(monkeypatch):
    class Clock:
        now = 100.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    clock, printed = Clock(), []
    monkeypatch.setattr(live, "time", clock)
    monkeypatch.setattr(
        "builtins.print",
        lambda line, flush: printed.append((clock.now - 100, json.loads(line)["time"])),
    )
    assert main(["live", str(EXAMPLE), "--realtime"]) == 0
    assert len(printed) > 12 and np.abs(np.diff(printed)).max() < 0.03
    assert clock.now == pytest.approx(112.5, abs=0.1)


def test_what_is_no_audio(capsys):
    assert main(["live", str(ROOT / "README.md")]) == 1
    assert capsys.readouterr().err.endswith("README.md: is text, not audio\n")


def test_the_osc_example():
    with socket.socket(type=socket.SOCK_DGRAM) as lamp:
        lamp.bind(("127.0.0.1", 0))
        lamp.settimeout(5)
        command = [sys.executable, "-m", "examples.osc_light", str(lamp.getsockname()[1])]
        subprocess.run(command, input=EXAMPLE.read_bytes(), cwd=ROOT, check=True)
        address, types, position, bpm = [
            struct.unpack(">8s4sif", lamp.recv(99)) for _ in range(14)
        ][-1]
    assert (address, types) == (b"/beat\0\0\0", b",if\0")
    assert position in (1, 2, 3, 4) and bpm == pytest.approx(118, abs=3)
