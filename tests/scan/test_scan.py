import fcntl
import functools
import os
import pty
import resource
import shutil
import signal
import struct
import subprocess
import termios
from pathlib import Path

import pytest

import beatscale
from beatscale.cli import main

from ..support.tools import COMMAND, ROOT
from .scans import CLIP, add_copies, lines, wait_for_lines, words


@pytest.fixture
def analysed(monkeypatch):
    names = []

    @functools.wraps(beatscale.detect)
    def spy(path, **options):
        names.append(Path(path).name)
        return beatscale.detect(path, **options)

    monkeypatch.setattr("beatscale.batch.detect", spy)
    return names


def test_an_untidy_library(library, out, capsys):
    odd = os.fsdecode(b"\xff\n\x1b.mp3")
    for name, data in {
        odd: CLIP, "no suffix": CLIP, "empty.mp3": b"", "cover.jpg": b"\xff\xd8\xff\xe0",
        "._a.mp3": b"\0\5\x16\7", "rip.log": "text".encode("utf-16"),
    }.items():  # fmt: skip
        (library / name).write_bytes(data)
    for name, target in {
        "deep/up": library,
        "also": library / "deep",
        "gone.mp3": "x",
        "self.mp3": "self.mp3",
    }.items():
        (library / name).symlink_to(target)
    os.mkfifo(library / "pipe.mp3")
    for _ in range(2):
        assert main([*words(library, out), str(library / "deep")]) == 1
        found = lines(out)
        good = {name for name, line in found.items() if "error" not in line}
        assert good == {"a.mp3", "b.MP3", "c.mp3", odd, "no suffix"}
        assert found.keys() - good == {"empty.mp3", "gone.mp3", "self.mp3", "pipe.mp3"}
        assert capsys.readouterr() == (
            "",
            "beatscale: passed over 2 files: 1 .jpg, 1 .log\n"
            'beatscale: 4 of 9 files failed; their lines have an "error"\n',
        )
    assert found["c.mp3"]["path"] == str(library / "deep/c.mp3")
    assert found["empty.mp3"]["error"] == f"{library}/empty.mp3: is empty"
    assert beatscale.Result.from_dict(found[odd]) == beatscale.detect(CLIP, detector="cbd")


def test_what_could_not_be_read_is_tried_again(library, out, monkeypatch):
    def refusing(call, name):
        def refuse(path, *more):
            if str(path).endswith(name):
                raise PermissionError(13, "Permission denied", path)
            return call(path, *more)

        return refuse

    with monkeypatch.context() as patch:  # permissions would not stop root
        patch.setattr(os, "scandir", refusing(os.scandir, "deep"))
        patch.setattr(
            "beatscale.media.source._open", refusing(beatscale.media.source._open, "a.mp3")
        )
        assert main(words(library, out)) == 1
    assert {name for name, line in lines(out).items() if "error" in line} == {"deep", "a.mp3"}
    assert main(words(library, out)) == 0
    assert lines(out).keys() == {"a.mp3", "b.MP3", "c.mp3"}


def test_it_resumes_from_any_cut(library, out, analysed):
    main(words(library, out))
    whole = out.read_bytes()
    second = whole.index(b"\n") + 1
    for cut, zeros, again in [
        (0, 0, 3),
        (4, 0, 3),
        (second - 1, 0, 2),
        (second, 99, 2),
        (second + 99, 9, 2),
        (len(whole) - 2, 0, 1),
        (len(whole), 0, 0),
    ]:
        out.write_bytes(whole[:cut] + bytes(zeros))
        analysed.clear()
        assert main(words(library, out)) == 0
        assert (out.read_bytes(), len(analysed)) == (whole, again)


def test_changed_files_and_options_are_analysed_again(library, out, analysed, monkeypatch):
    main(words(library, out))
    (library / "a.mp3").write_bytes(CLIP[:40_000])
    os.utime(library / "b.MP3", (1, 1))
    monkeypatch.chdir(library)
    analysed.clear()
    assert main(words(".", out)) == 0
    assert sorted(analysed) == ["a.mp3", "b.MP3"]
    assert lines(out)["a.mp3"]["duration"] < lines(out)["b.MP3"]["duration"]
    assert main(words("deep", out, "--detector", "tbd")) == 0
    detectors = {name: line["detector"] for name, line in lines(out).items()}
    assert detectors == {"a.mp3": "cbd", "b.MP3": "cbd", "c.mp3": "tbd"}


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_real_kill(stop, status, library, out):
    add_copies(library, 600)
    with subprocess.Popen(
        [*COMMAND, *words(library, out)], cwd=ROOT, stderr=subprocess.PIPE
    ) as scan:
        wait_for_lines(out, 20, scan)
        scan.send_signal(stop)
        assert (scan.stderr.read(), scan.wait()) == (b"", status)
    assert main(words(library, out)) == 0
    assert len(lines(out)) == 603


def test_a_full_disk_and_a_closed_pipe(library, out):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))

    line = [*COMMAND, *words(library, out)]
    done = subprocess.run(
        line,
        cwd=ROOT,
        capture_output=True,
        preexec_fn=limit,
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (done.returncode, done.stderr.decode()) == (1, f"beatscale: {out}: File too large\n")
    assert main(words(library, out)) == 0 and len(lines(out)) == 3

    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [*COMMAND, "scan", library], stdout=writing, stderr=subprocess.PIPE, cwd=ROOT
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.parametrize(
    "content",
    [CLIP, b"my notes", b'{"path": "a"}\n', b'{"path": "a", "scan_version": 2, "error": ""}\n'],
    ids=range(4),
)
def test_another_file_is_not_written_to(content, library, out, capsys):
    out.write_bytes(content)
    assert main(words(library, out)) == 1
    assert capsys.readouterr().err.startswith(f"beatscale: {out}: line 1 is ")
    assert out.read_bytes() == content


def test_two_scans_do_not_share_a_file(library, out, capsys):
    with out.open("ab") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert main(words(library, out)) == 1
    assert "another scan" in capsys.readouterr().err


def test_progress_on_a_terminal(library, out):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    subprocess.run([*COMMAND, *words(library, out)], stderr=theirs, cwd=ROOT, check=True)
    shown = os.read(ours, 9999)
    os.close(ours)
    os.close(theirs)
    assert b"3/3 [00:" in shown and b"<00:00" in shown and b"file" in shown


def test_version_1_still_opens(library, out, capsysbinary, analysed):
    frozen = (ROOT / "tests/frozen/scan-v1.jsonl").read_bytes()
    out.write_bytes(frozen.replace(b"/music", os.fsencode(library)))
    shutil.rmtree(library / "deep")
    for name, line in lines(out).items():
        (library / name).write_bytes(bytes(line["size"]))
        os.utime(library / name, ns=(0, line["mtime_ns"]))
    assert (main(words(library, out)), analysed) == (1, [])
    assert main(["export", str(out), "--format", "beats"]) == 0
    assert capsysbinary.readouterr().out.startswith(b"0.2500\t4\n0.7500\t1\n")
