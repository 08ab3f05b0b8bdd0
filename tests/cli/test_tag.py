import functools
import os
import re
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import soundfile

import beatscale
from beatscale.cli import main, tagger

from ..support.tools import EXAMPLE, ROOT, encode, run

AUDIO = EXAMPLE.read_bytes()


@pytest.fixture
def path(tmp_path):
    (tmp_path / "song.mp3").write_bytes(AUDIO)
    return tmp_path / "song.mp3"


def test_what_it_says_and_does(path, capsys):
    def tag(*flags):
        assert main(["tag", str(path), "--detector", "tbd", *flags]) == 0
        return capsys.readouterr().out

    assert tag("--bpm", "59", "--min-confidence", "0").endswith(", and TBPM 59\n")
    assert tag().endswith("; TBPM stays 59\n")
    assert beatscale.read_tag(path) == beatscale.detect(EXAMPLE, detector="tbd")
    assert tag() == f"{path}: up to date\n"
    assert tag("--bpm", "59", "--min-confidence", "0").endswith("; TBPM stays 59\n")
    path.write_bytes(path.read_bytes()[:-9999])
    assert tag("--start", "99").endswith("no beat; its tag still holds the beats of other audio\n")
    assert tag().endswith(", and TBPM 118\n")
    assert tag("--bpm", "59", "--min-confidence", "0", "--force").endswith(", and TBPM 59\n")


def test_dry_run_low_confidence_and_bad_files(path, capsys):
    noise = path.with_name("noise.mp3")
    noise.write_bytes(data := encode(np.random.default_rng(0).normal(0, 0.1, 441_000), 44100))
    assert main(["tag", str(path), "--dry-run"]) == 0
    assert main(["tag", "absent.mp3", str(noise)]) == 1
    out, err = capsys.readouterr()
    assert "would write 24 beats" in out and "noise.mp3: skipped" in out
    assert err == "beatscale: absent.mp3: No such file or directory\n"
    assert (path.read_bytes(), noise.read_bytes()) == (AUDIO, data)


def test_a_dry_run_foresees_a_refusal(path, capsys):
    os.link(path, path.with_name("twin.mp3"))
    assert main(["tag", str(path), "--dry-run", "--detector", "tbd"]) == 1
    assert capsys.readouterr().err.startswith(f"beatscale: {path}: is one of 2 hard links")


def test_it_needs_no_mutagen(path):
    code = (
        "import sys; sys.modules['mutagen'] = None; from beatscale.cli import main;"
        "sys.exit(main(['tag', sys.argv[1], '--detector', 'tbd']))"
    )
    subprocess.run([sys.executable, "-c", code, path], cwd=ROOT, check=True)
    assert beatscale.read_tag(path)


@pytest.fixture
def music(tmp_path):
    """A collection, with a link to one of its songs."""
    (tmp_path / "album").mkdir()
    (tmp_path / "a.mp3").write_bytes(AUDIO)
    (tmp_path / "album/b.flac").write_bytes(flac_of_example())
    (tmp_path / "album/cover.jpg").write_bytes(b"\xff\xd8\xff")
    (tmp_path / "album/link.mp3").symlink_to(tmp_path / "a.mp3")
    return tmp_path


@functools.cache
def flac_of_example():
    return run("ffmpeg", "-i", EXAMPLE, "-ar", 22050, "-ac", 1, "-f", "flac", "-")


@pytest.fixture
def tag(capsys, monkeypatch):
    """Runs the command, and gives its lines and the number of files that it analysed."""
    analysed = []

    def detect(path, **options):
        analysed.append(path)
        return beatscale.detect(path, **options)

    def command(*words, status=0):
        analysed.clear()
        assert main(["tag", "--workers", "3", *map(str, words)]) == status
        out, err = capsys.readouterr()
        return (err + out).splitlines(), len(analysed)

    monkeypatch.setattr(tagger, "detect", detect)
    return command


ALL_DONE = ["3 files: 0 tagged, 3 up to date, 0 skipped, 0 failed"], 0


def test_a_second_run_passes_over_what_is_done(music, tag):
    lines, _ = tag(music, "--dry-run")
    assert lines[-1] == "3 files: 3 to be tagged, 0 up to date, 0 skipped, 0 failed"
    assert (music / "a.mp3").read_bytes() == AUDIO
    lines, analysed = tag(music)
    assert (lines[-1], analysed) == ("3 files: 2 tagged, 1 up to date, 0 skipped, 0 failed", 2)
    assert re.search(r"b\.flac: wrote 24 beats at (11\d\.\d\d) BPM, and BPM \1\n", "\n".join(lines))
    before = (music / "a.mp3").stat().st_mtime_ns
    assert tag(music) == tag(music, music / "album", "--time-budget", 9) == ALL_DONE
    assert (music / "a.mp3").stat().st_mtime_ns == before

    (flac := music / "album/b.flac").write_bytes(flac.read_bytes()[:-9999])
    lines, analysed = tag(music)
    assert (lines[-1], analysed) == ("3 files: 1 tagged, 2 up to date, 0 skipped, 0 failed", 1)
    assert tag(music, "--force")[1] == 3


def test_corrections_are_made_once_and_then_kept(music, tag):
    tag(music)
    for flags in [("--meter", 3), ("--meter", 3, "--bpm", 59), ("--detector", "pbd", "--bpm", 59)]:
        assert tag(music, "--min-confidence", 0, *flags)[1] > 0
        assert tag(music, *flags) == tag(music, *flags[-2:]) == tag(music) == ALL_DONE
    assert round(beatscale.read_tag(music / "a.mp3").tempo) == 59


def test_a_known_downbeat_is_not_passed_over(music, tag):
    tag(music)
    second = beatscale.read_tag(music / "a.mp3").downbeats[0] + 60 / 118
    for flags in [("--constant",), ("--constant", "--downbeat", second)]:
        assert tag(music, *flags)[1] == 2 and tag(music, *flags) == ALL_DONE
    assert abs(beatscale.read_tag(music / "a.mp3").downbeats - second).min() < 0.02


def test_a_serato_grid_is_added_with_no_new_analysis(music, tag):
    tag(music)
    lines, analysed = tag(music, "--serato")
    assert analysed == 0 and sum(line.endswith("; wrote a Serato grid") for line in lines) == 2
    assert tag(music, "--serato") == ALL_DONE
    slow = music / "a.mp3", "--serato", "--bpm", 59, "--min-confidence", 0
    assert tag(*slow)[0][0].endswith("stays 118; its Serato grid stays (--force replaces it)")
    assert tag(*slow, "--force")[0][0].endswith(", and TBPM 59; wrote a Serato grid")


def test_bad_files_in_a_folder_do_not_stop_the_rest(music, tag):
    (music / "broken.flac").write_bytes(b"fLaC")
    (music / "gone.mp3").symlink_to("absent")
    (music / "other.caf").write_bytes(b"caff" + bytes(99))
    soundfile.write(music / "silence\n.wav", np.zeros(8000), 8000)
    lines, analysed = tag(music, music / "a.mp3", status=1)
    assert analysed == 3 and lines[:2] == [
        f"beatscale: {music}/gone.mp3: No such file or directory",
        f"beatscale: {music}/broken.flac: its FLAC metadata is damaged or cut short; "
        "repair that first",
    ]
    assert lines[-2:] == [
        f"{music}/silence\\n.wav: skipped: no beat",
        "7 files: 2 tagged, 1 up to date, 1 skipped, 1 in formats that cannot be tagged, 2 failed",
    ]


def test_progress_is_shown_on_a_terminal(music, tag, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert any("3/3" in line for line in tag(music, "--dry-run")[0])


def test_a_file_that_grows_while_it_is_analysed_is_left_alone(path, tag, monkeypatch):
    def detect(source):
        result = beatscale.detect(source)
        path.write_bytes(AUDIO * 2)
        return result

    monkeypatch.setattr(tagger, "detect", detect)
    assert tag(path, status=1)[0][0].endswith("another program changed it in the meantime")
    assert path.read_bytes() == AUDIO * 2


def test_ctrl_c_lets_a_write_end_and_begins_no_other(music, monkeypatch):
    written = []

    def store(path, *arguments, real=tagger.store):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.1)
        written.append(real(path, *arguments))
        return written[-1]

    monkeypatch.setattr(tagger, "store", store)
    assert main(["tag", str(music), "--workers", "1"]) == 130
    assert len(written) == 1 and (music / "album/b.flac").read_bytes() == flac_of_example()
