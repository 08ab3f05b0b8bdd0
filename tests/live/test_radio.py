"""`curl URL | beatscale live -` on a real Icecast server, which listens on the loopback address."""

import base64
import json
import os
import shutil
import socket
import subprocess
import threading
import time

import numpy as np
import pytest
from scipy import signal

from ..support import music
from ..support.tools import COMMAND, ROOT, encode, missing, run

HOST, PASSWORD, RATE, PIPE = "127.0.0.1", "for-this-test", 24000, subprocess.PIPE
PATIENCE = 60  # seconds
SETTINGS = """<icecast>
  <hostname>{host}</hostname>
  <listen-socket><port>{port}</port><bind-address>{host}</bind-address></listen-socket>
  <authentication><source-password>{password}</source-password></authentication>
  <limits><burst-size>3000</burst-size><source-timeout>{patience}</source-timeout></limits>
  <paths><logdir>.</logdir><webroot>{folder}</webroot><adminroot>{folder}</adminroot></paths>
  <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
  <security>{owner}</security>
</icecast>"""
NOT_ROOT = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    if not (program := shutil.which("icecast2") or shutil.which("icecast")):
        missing("needs the program icecast2")
    if not shutil.which("curl"):
        missing("needs the program curl")
    with socket.socket() as free:
        free.bind((HOST, 0))
        port = free.getsockname()[1]
    folder, owner = tmp_path_factory.mktemp("icecast"), NOT_ROOT * (os.geteuid() == 0)
    (folder / "icecast.xml").write_text(
        SETTINGS.format(
            host=HOST, port=port, password=PASSWORD, patience=PATIENCE, folder=folder, owner=owner
        )
    )

    def listens():
        assert server.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex((HOST, port)) == 0

    with subprocess.Popen([program, "-c", "icecast.xml"], cwd=folder) as server:
        try:
            wait_for(listens)
            yield port
        finally:
            server.kill()


def go_on_air(port, mount, kind):
    source = socket.create_connection((HOST, port), PATIENCE)
    login = base64.b64encode(f"source:{PASSWORD}".encode()).decode()
    head = f"PUT {mount} HTTP/1.1\r\nAuthorization: Basic {login}\r\nContent-Type: {kind}\r\n\r\n"
    source.sendall(head.encode())
    assert b" 200 " in source.recv(999)
    return source


@pytest.mark.parametrize(
    ("suffix", "kind", "command"),
    [
        (".mp3", "audio/mpeg", "lame -b 64 -t"),
        (".aac", "audio/aac", "ffmpeg -aac_coder fast -b:a 64k"),
        (".ogg", "application/ogg", "ffmpeg -c:a libvorbis"),
    ],
)
def test_a_listener_who_tunes_in_late(suffix, kind, command, port, tmp_path):
    if suffix == ".ogg":
        pytest.importorskip("av")
    piece, heard, times = music.band(123, 20, RATE), tmp_path / f"heard{suffix}", []
    data, url = encode(piece.samples, RATE, command, suffix), f"http://{HOST}:{port}/on{suffix}"
    curl = ["curl", "-q", "--noproxy", "*", "-sfN", "--retry", "9", "--retry-all-errors", url]
    with go_on_air(port, f"/on{suffix}", kind) as source:
        source.sendall(data[: len(data) // 3])
        time.sleep(0.5)
        radio = subprocess.Popen(curl, stdout=PIPE)
        tee = subprocess.Popen(["tee", heard], stdin=radio.stdout, stdout=PIPE)
        live = subprocess.Popen([*COMMAND, "live", "-"], stdin=tee.stdout, stdout=PIPE, cwd=ROOT)
        lines = (json.loads(line)["time"] for line in live.stdout)
        (reader := threading.Thread(target=lambda: [times.append(t) for t in lines])).start()
        wait_for(lambda: heard.exists() and heard.stat().st_size)
        source.sendall(data[len(data) // 3 :])
        wait_for(lambda: times and times[-1] > 10)  # while the station is still on the air
    with radio, tee, live:
        reader.join(PATIENCE)
    assert live.returncode == 0 and heard.stat().st_size < 0.95 * len(data)

    # Where the listener came in is told by what ffmpeg decodes from the same bytes.
    raw = run("ffmpeg", "-i", heard, "-ac", 1, "-t", 6, "-f", "f32le", "-")
    likeness = signal.correlate(piece.samples.mean(axis=1), np.frombuffer(raw, "<f4"), "valid")
    beats, found = piece.beats - likeness.argmax() / RATE, np.array(times)
    beats = beats[(beats > 4) & (beats < 10)]
    music.assert_same_beats(
        found[(found > beats[0] - 0.1) & (found < beats[-1] + 0.1)], beats, 0.03
    )
