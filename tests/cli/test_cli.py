import io
import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import beatscale
from beatscale.cli import main

from ..support import music
from ..support.tools import COMMAND, EXAMPLE, ROOT, ffmpeg_decode


def test_summary(capsys):
    assert main([str(EXAMPLE), "--detector", "tbd"]) == 0
    pattern = (
        r".*groove.mp3: tempo 11[78]\.\d\d BPM, meter 4, confidence [01]\.\d\d, detector tbd\n"
    )
    assert re.fullmatch(pattern, capsys.readouterr().out)


def test_every_flag_reaches_the_library(capsys):
    options = {
        "detector": "cbd", "time_budget": 1, "memory_budget": 1e9, "min_bpm": 50, "max_bpm": 90,
        "bpm": 59, "meter": 3, "start": 1, "duration": 10,
    }  # fmt: skip
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert main(["--json", str(EXAMPLE), *flags]) == 0
    line = json.loads(capsys.readouterr().out)
    assert line["path"] == str(EXAMPLE)
    assert beatscale.Result.from_dict(line) == beatscale.detect(EXAMPLE, **options)


def test_bad_files_get_a_line_each_and_stop_nothing(tmp_path, capsys):
    (tmp_path / "a\x1b[2J\n.mp3").write_bytes(b"")
    assert main([str(tmp_path / "a\x1b[2J\n.mp3"), "absent.mp3", str(EXAMPLE)]) == 1
    out, err = capsys.readouterr()
    assert "tempo" in out
    assert err.splitlines() == [
        rf"beatscale: {tmp_path}/a\x1b[2J\n.mp3: is empty",
        "beatscale: absent.mp3: No such file or directory",
    ]


def test_wrong_usage(capsys):
    with pytest.raises(SystemExit, match="2"):
        main([str(EXAMPLE), "--min-bpm", "300"])
    assert capsys.readouterr().err == "beatscale: min_bpm (300) must not be above max_bpm (215)\n"


def test_standard_input_and_warnings():
    done = subprocess.run(
        [*COMMAND, "-"], input=EXAMPLE.read_bytes()[:-99], capture_output=True, cwd=ROOT
    )
    assert (done.returncode, done.stdout[:11]) == (0, b"-: tempo 11")
    assert b"warning" in done.stderr


def test_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, EXAMPLE], stdout=writing, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


FLAGS = {  # Add to these; never take away.
    "": "--json --format --output --version",
    "scan": "--output --workers --scheduler",
    "tag": "--force --dry-run --min-confidence",
    "plot": "--output",
    "click": "--output",
    "export": "--format --output",
    "eval": "--skip --json",
    "live": "--detector --realtime",
    "conceal": "--output --lost --omitted --method --beats",
}
ANALYSIS = (
    "--detector --time-budget --memory-budget --min-bpm --max-bpm --bpm --meter --start --duration"
)


@pytest.mark.parametrize("command", FLAGS)
def test_help_has_every_flag_and_examples(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    text, _, examples = capsys.readouterr().out.partition("examples:")
    analyses = command in ("", "scan", "tag", "plot", "click")
    assert set(re.findall(r"--[a-z-]+", text)) == set(
        f"--help {FLAGS[command]} {ANALYSIS * analyses}".split()
    )
    assert f"beatscale {command}" in examples


@pytest.mark.parametrize("command", FLAGS)
def test_errors_are_one_line(command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="2"):
        main([*command.split(), "--nonsense"])
    assert capsys.readouterr().err.count("\n") == 1
    second = ["out.png"] * (command in ("plot", "click", "eval", "conceal"))
    assert main([*command.split(), "absent", *second]) == 1
    assert capsys.readouterr().err == "beatscale: absent: No such file or directory\n"
    assert not list(tmp_path.iterdir())


def test_click_adds_a_click_to_each_beat_and_accents_downbeats():
    line = [*COMMAND, "click", "-", "-", "--detector", "tbd"]
    done = subprocess.run(
        line, input=EXAMPLE.read_bytes(), capture_output=True, cwd=ROOT, check=True
    )
    samples, rate = soundfile.read(io.BytesIO(done.stdout))
    clicks = samples.mean(axis=1) - 0.5 * ffmpeg_decode(EXAMPLE.read_bytes()) / np.sqrt(2)
    result = beatscale.detect(EXAMPLE, detector="tbd")
    music.assert_same_beats(music.click_times(clicks, rate), result.beats, 0.001)
    peaks = np.array([clicks[round(beat * rate) :][:999].max() for beat in result.beats])
    np.testing.assert_array_equal(peaks > 0.4, result.positions == 1)


def test_plot(tmp_path):
    song = shutil.copy(EXAMPLE, tmp_path / "$\\odd$ 曲.mp3")
    assert main(["plot", str(song), str(tmp_path / "all.svg"), "--detector", "all"]) == 0
    titles = re.findall(r"<!-- (\w+): 11[78]\.\d\d BPM", (tmp_path / "all.svg").read_text("utf-8"))
    assert titles == ["cbd", "tbd", "pbd"]
    assert main(["plot", str(song), "-o", str(tmp_path / "none.png"), "--start", "99"]) == 0
    assert (tmp_path / "none.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["plot", str(EXAMPLE), "out.png"]) == 1
    assert "beatscale[plot]" in capsys.readouterr().err
