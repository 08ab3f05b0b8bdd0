"""A file that another program is writing to is never replaced."""

import contextlib
import ctypes
import os
import struct
import subprocess
import sys
import time
from types import SimpleNamespace
from unittest import mock

import psutil
import pytest

from beatscale import FormatError, read_tag, write_tag
from beatscale.cli import main
from beatscale.tags import writers

from ..support.tools import EXAMPLE, run
from .files import made
from .id3 import AUDIO, RESULT

OPEN, UNFINISHED = "another program has it open for writing", "looks unfinished"
FRAGMENTS = "-frag_duration 300000 -movflags +empty_moov"
SECONDS, RATE = 40, 16000
linux = pytest.mark.skipif(sys.platform != "linux", reason="asks Linux's kernel")


@contextlib.contextmanager
def recording(path, options):
    """FFmpeg records from a pipe. It gets half of the sound before the block, and half after."""
    sound = run("ffmpeg", "-stream_loop", 9, "-i", EXAMPLE, *f"-t {SECONDS} -ac 1".split(),
                "-ar", RATE, "-f", "s16le", "-")  # fmt: skip
    command = f"ffmpeg -v error -probesize 32 -f s16le -ar {RATE} -i - -flush_packets 1 {options}"
    with subprocess.Popen([*command.split(), path], stdin=subprocess.PIPE) as ffmpeg:
        ffmpeg.stdin.write(sound[: len(sound) // 2])  # this returns once FFmpeg has read most of it
        ffmpeg.stdin.flush()
        while not path.exists() or not path.stat().st_size:
            assert ffmpeg.poll() is None
            time.sleep(0.01)
        yield
        ffmpeg.stdin.write(sound[len(sound) // 2 :])


@contextlib.contextmanager
def held(path, mode):
    """Another process has the file open, and does nothing with it."""
    with path.open(mode) as file:
        process = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=file)
    with process:
        yield


def refuses(path, cause):
    with pytest.raises(FormatError, match=f"{path.name}: .*{cause}"):
        write_tag(path, RESULT)
    return list(path.parent.iterdir()) == [path]


@pytest.fixture(params=["as it is", "without leases"])
def system(request, monkeypatch):
    if request.param == "without leases":
        monkeypatch.setattr(writers, "_lease_is_refused", lambda _: None)


@pytest.mark.parametrize(("suffix", "options"), [("mp3", ""), ("flac", ""), ("m4a", FRAGMENTS)])
def test_a_recording_is_refused_and_is_tagged_as_soon_as_it_ends(suffix, options, tmp_path, capsys):
    path = tmp_path / f"set.{suffix}"
    with recording(path, f"{options} -aac_coder fast" if options else ""):
        for arguments in ([path], [path, "--dry-run"], [path, "--force"]):
            assert main(["tag", *map(str, arguments)]) == 1
            assert f"{path.name}: {OPEN}" in capsys.readouterr().err
    assert write_tag(path, RESULT)
    decoded = run("ffmpeg", "-i", path, "-f", "s16le", "-")
    assert len(decoded) / 2 / RATE == pytest.approx(SECONDS, abs=0.2)


@pytest.mark.parametrize("mode", ["ab", "r+b"])
def test_a_writer_that_has_long_been_idle_counts(mode, system, path):
    os.utime(path, (0, 0))
    with held(path, mode):
        assert refuses(path, OPEN) and main(["tag", str(path.parent)]) == 1
    assert path.read_bytes() == AUDIO and write_tag(path, RESULT)


def test_a_writer_counts_through_a_link(system, path, tmp_path_factory):
    (link := tmp_path_factory.mktemp("links") / "link.mp3").symlink_to(path)
    with held(path, "ab"):
        assert refuses(link, OPEN)


def test_a_reader_and_the_caller_itself_do_not_count(system, path):
    with held(path, "rb"), path.open("ab"):
        assert write_tag(path, RESULT) and read_tag(path) == RESULT


def test_a_writer_that_comes_while_we_wait_for_the_disk_counts(path, monkeypatch):
    with contextlib.ExitStack() as stack:
        monkeypatch.setattr(os, "fsync", lambda _: stack.enter_context(held(path, "ab")))
        assert refuses(path, OPEN)


@linux
def test_a_writer_whose_process_is_hidden_from_us_counts(path, monkeypatch):
    monkeypatch.setattr(writers, "_writers_in_proc", lambda _: iter(()))
    with held(path, "ab"):
        assert refuses(path, OPEN)


KINDS = [("mp3", ""), ("flac", ""), ("ogg", "-c:a libvorbis"), ("opus", ""), ("m4a", FRAGMENTS)]


@pytest.mark.parametrize(("suffix", "options"), [*KINDS, ("m4a", ""), ("wav", ""), ("aiff", "")])
def test_where_the_system_cannot_tell_a_finished_file_is_tagged_at_once(
    suffix, options, path, monkeypatch
):
    monkeypatch.setattr(writers, "_SYSTEMS", {})
    path.write_bytes(made(suffix, options))
    assert write_tag(path, RESULT)


def unfinished(suffix, options):
    data = made(suffix, options)
    if suffix == "flac":  # the count of samples is filled in at the end
        return data[:22] + bytes(4) + data[26:]
    if suffix == "mp3":
        return AUDIO[:16384]
    return data[: data.rindex(b"mfra") - 4 if suffix == "m4a" else data.rindex(b"OggS")]


@pytest.mark.parametrize(("suffix", "options"), KINDS)
def test_on_a_network_disk_an_unfinished_file_has_to_rest(suffix, options, path, monkeypatch):
    path.write_bytes(data := unfinished(suffix, options))
    disks = [SimpleNamespace(mountpoint=str(path.parent.resolve()), fstype="nfs4")]
    with monkeypatch.context() as patch:
        patch.setattr(psutil, "disk_partitions", lambda **_: disks)
        assert refuses(path, UNFINISHED)
        os.utime(path, (time.time() - 121,) * 2)
        assert write_tag(path, RESULT)
    path.write_bytes(data)
    assert write_tag(path, RESULT)  # on a local disk, the system knows that it has no writer


@pytest.mark.parametrize(
    ("flags", "other_file", "expected"), [(3, 0, True), (1, 0, False), (3, 1, False)]
)
def test_macos_on_a_mock(flags, other_file, expected, path, monkeypatch):
    status = path.stat()
    table = struct.pack("=iIiI", 3, 2, 4, 1)  # a socket and a file
    info = struct.pack("=IIqiI", flags, 0, 0, 1, 0)
    info += struct.pack("=IHHQ", status.st_dev, 0o644, 1, status.st_ino + other_file)

    def answer(data, buffer):
        if buffer is not None:
            ctypes.memmove(buffer, data, len(data))
        return len(data)

    libproc = SimpleNamespace(
        proc_pidinfo=lambda _pid, _kind, _argument, buffer, _size: answer(table, buffer),
        proc_pidfdinfo=lambda _pid, descriptor, _kind, buffer, _size: (
            answer(info.ljust(176, b"\0"), buffer) if descriptor == 4 else -1
        ),
    )
    monkeypatch.setattr(writers, "_library", lambda _: libproc)
    monkeypatch.setattr(psutil, "pids", lambda: [os.getpid() + 1])
    assert writers._on_macos(path, status) is expected


@pytest.mark.parametrize(
    ("handle", "error", "expected"), [(8, 0, False), (-1, 32, True), (-1, 5, None)]
)
def test_windows_on_a_mock(handle, error, expected, path, monkeypatch):
    kernel = mock.Mock(**{"CreateFileW.return_value": handle})
    monkeypatch.setattr(writers, "_library", lambda _: kernel)
    monkeypatch.setattr(ctypes, "get_last_error", lambda: error, raising=False)
    assert writers._on_windows(path, path.stat()) is expected
    assert kernel.CloseHandle.called == (handle != -1)
