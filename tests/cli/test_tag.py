import os
import subprocess
import sys

import numpy as np
import pytest

import beatscale
from beatscale.cli import main

from ..support.tools import EXAMPLE, ROOT, encode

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
