"""The real Mixxx on a virtual screen: load files into it, and read what it then stores."""

import contextlib
import os
import sqlite3
import struct
import subprocess
import time
import zlib
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

PATIENCE = 120  # seconds for each step
AUDIBLE = 0.001  # Mixxx's first sound is the first sample at -60 dB
_FIRST_SOUND_CUE, _WAVEFORM = 8, 1  # types in the tables "cues" and "track_analysis"

_SETTINGS = """\
[Config]
Version 2.3.3
ResizableSkin Shade
[Shoutcast]
enabled 0
[ReplayGain]
ReplayGainAnalyserEnabled 0
[Key]
KeyDetectionEnabled 0
"""
_SOUND = """\
<SoundManagerConfig api="ALSA" samplerate="44100" latency="7">
<SoundDevice name="default"><output type="Master" channel="0" channel_count="2" index="0"/>
</SoundDevice></SoundManagerConfig>
"""
# A track loads only while a sound card runs. This one is a pipe that is emptied at a card's pace.
_CARD = """\
pcm.!default { type file slave.pcm { type null } format raw
    file "|while [ $(head -c 32768 | wc -c) -gt 0 ]; do sleep 0.2; done" }
"""


class Track(NamedTuple):
    """Times are seconds on the clock of Mixxx's own decoder."""

    bpm: float
    beats: np.ndarray
    rate: int
    first_sound: float
    waveform: np.ndarray  # the peak of each step, from 0 to 255
    step: float


def _varint(data, at):
    value = shift = 0
    while data[at] & 0x80:
        value, shift, at = value | (data[at] & 0x7F) << shift, shift + 7, at + 1
    return value | data[at] << shift, at + 1


def _fields(data, number):
    """The values of one field of a protocol buffer."""
    at, values = 0, []
    while at < len(data):
        key, at = _varint(data, at)
        if key & 7 == 0:
            value, at = _varint(data, at)
        else:
            size, at = _varint(data, at) if key & 7 == 2 else (8 if key & 7 == 1 else 4, at)
            value, at = data[at : at + size], at + size
        if key >> 3 == number:
            values.append(value)
    return values


def _beats(version, blob, rate):
    if version != "BeatMap-1.0":  # what Mixxx 2.3 makes of an import; its own analysis is another
        return np.zeros(0)
    return np.array([_fields(beat, 1)[0] for beat in _fields(blob, 1)]) / rate


def _query(settings, sql, *values):
    address = f"file:{settings / 'mixxxdb.sqlite'}?mode=ro"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as library:
        return library.execute(sql, values).fetchall()


def _track(settings, path):
    ((key, bpm, rate, version, blob),) = _query(
        settings,
        "select library.id, bpm, samplerate, beats_version, beats from library join "
        "track_locations as t on library.location = t.id where t.location = ?",
        str(path),
    )
    where = "where track_id = ? and type = ?"
    ((sample,),) = _query(settings, f"select position from cues {where}", key, _FIRST_SOUND_CUE)
    ((name,),) = _query(settings, f"select id from track_analysis {where}", key, _WAVEFORM)
    waveform = zlib.decompress((settings / "analysis" / str(name)).read_bytes()[4:])
    (steps_a_second,) = struct.unpack("<d", _fields(waveform, 1)[0])
    left = np.array(_fields(_fields(waveform, 3)[0], 1)[::2])
    beats = _beats(version, blob, rate)
    return Track(bpm, beats, rate, sample / 2 / rate, left, 1 / steps_a_second)


def _wait(what, attempt):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := attempt()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.5)
    return outcome


@contextlib.contextmanager
def _running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def import_files(paths, home):
    """Each file's Track. `home` is an empty folder."""
    settings = home / "settings"
    settings.mkdir()
    (settings / "mixxx.cfg").write_text(_SETTINGS)
    (settings / "soundconfig.xml").write_text(_SOUND)
    bank = ElementTree.Element("samplerbank")  # there are only four decks, and 64 samplers
    for number, path in enumerate(paths, 1):
        ElementTree.SubElement(bank, "sampler", group=f"[Sampler{number}]", location=str(path))
    ElementTree.ElementTree(bank).write(settings / "samplers.xml")
    (home / "alsa.conf").write_text(_CARD)
    environment = {
        "PATH": os.environ["PATH"], "HOME": home, "XDG_RUNTIME_DIR": home, "LANG": "C.UTF-8",
        "ALSA_CONFIG_PATH": home / "alsa.conf",
        "JACK_NO_START_SERVER": "1", "JACK_DEFAULT_SERVER": f"none-{os.getpid()}",
        "DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
        "QT_XCB_GL_INTEGRATION": "none",
    }  # fmt: skip

    def xdotool(*arguments):
        done = subprocess.run(["xdotool", *arguments], env=environment, capture_output=True)
        return done.stdout.decode().split()

    def press(key, title):
        windows = xdotool("search", "--onlyvisible", "--name", title)
        for window in windows[:1]:
            xdotool("windowfocus", window, "key", key)

    def analysed():
        assert mixxx.poll() is None, (home / "output").read_text()
        press("Escape", "Choose music library")
        return len(list(settings.glob("analysis/*"))) >= 2 * len(paths)  # each has an overview too

    def has_quit():
        press("ctrl+q", "^Mixxx")
        return mixxx.poll() is not None

    screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x800x24"]
    # In namespaces of its own, Mixxx has no network and cannot take real-time priority.
    program = ["unshare", "--map-root-user", "--net", "mixxx", "--safeMode", "--settingsPath"]
    with _running(screen, stdout=subprocess.PIPE) as xvfb, (home / "output").open("w") as log:
        environment["DISPLAY"] = f":{int(xvfb.stdout.readline())}"
        command = [*program, settings]
        with _running(command, env=environment, stdout=log, stderr=log) as mixxx:
            _wait("the analysis", analysed)
            _wait("Mixxx to store its library and quit", has_quit)
    return [_track(settings, path) for path in paths]
