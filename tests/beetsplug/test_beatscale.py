"""The plugin, in beets itself."""

import os
import shutil
import subprocess
import sys

import pytest
from mutagen import id3

from ..support.tools import EXAMPLE, ROOT


@pytest.fixture
def beet(tmp_path):
    def run(*words, settings="", status=0):
        (tmp_path / "config.yaml").write_text(
            f"plugins: beatscale\ndirectory: {tmp_path}/library\n"
            f"beatscale: {{detector: tbd, {settings}}}\n"
        )
        environment = {**os.environ, "BEETSDIR": str(tmp_path)}
        command = [sys.executable, "-m", "beets", *words]
        done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def song(tmp_path):
    (tmp_path / "new").mkdir()
    return shutil.copyfile(EXAMPLE, tmp_path / "new" / "song.mp3")


def fields_in_library(tmp_path):
    (path,) = (tmp_path / "library").rglob("*.mp3")
    frames = id3.ID3(path) if path.read_bytes().startswith(b"ID3") else {}
    return {name: str(frame) for name, frame in frames.items()}


def test_an_import_as_is_writes_the_bpm_alone_and_the_command_changes_it(beet, song, tmp_path):
    beet("import", "-A", song.parent, settings="beat_track_kwargs: {tightness: 400, trim: no}")
    assert fields_in_library(tmp_path) == {"TBPM": "118"}
    assert song.read_bytes() == EXAMPLE.read_bytes()
    slow = "beat_track_kwargs: {start_bpm: 60}"
    assert "keeps its bpm of 118" in beet("beatscale", settings=slow)
    assert beet("beatscale", "--quiet") == ""
    beet("beatscale", "--force", settings=slow)
    assert (beet("ls", "-f", "$bpm"), fields_in_library(tmp_path)["TBPM"]) == ("59\n", "59")


def test_an_import_that_may_not_write(beet, song, tmp_path):
    beet("import", "-A", "-s", "--nowrite", song)
    assert (beet("ls", "-f", "$bpm"), fields_in_library(tmp_path)) == ("118\n", {})


def test_a_wrong_setting_stops_the_command_but_no_import(beet, song, tmp_path):
    wrong = "beat_track_kwargs: {start_bpm: 9999}"
    assert "start_bpm" in beet("import", "-A", "-s", song, settings=wrong)
    assert fields_in_library(tmp_path) == {}
    assert "start_bpm" in beet("beatscale", settings=wrong, status=1)
