import dataclasses
import json
import re
import subprocess

import pytest

import beatscale
from beatscale.cli import main

from ..support.tools import COMMAND, EXAMPLE, ROOT


def test_summary(capsys):
    assert main([str(EXAMPLE), "--detector", "tbd"]) == 0
    pattern = (
        r".*groove.mp3: tempo 11[78]\.\d\d BPM, meter 4, confidence [01]\.\d\d, detector tbd\n"
    )
    assert re.fullmatch(pattern, capsys.readouterr().out)


@pytest.mark.parametrize(
    ("second", "shown"), [(0.3, "120.00 BPM (60%; or 60.00 BPM, 30%),"), (0.1, "120.00 BPM,")]
)
def test_summary_shows_a_close_runner_up_and_a_compound_meter(second, shown, capsys, monkeypatch):
    stored = json.loads((ROOT / "tests/frozen/result-v1-levels.json").read_text())
    result = dataclasses.replace(
        beatscale.Result.from_dict(stored), tempo_candidates=((120.0, 0.6), (60.0, second))
    )
    monkeypatch.setattr("beatscale.cli.analyse.detect", lambda source: result)
    assert main(["a.mp3"]) == 0
    assert capsys.readouterr().out.startswith(f"a.mp3: tempo {shown} meter 2 (6/8), ")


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


def test_standard_input_and_warnings():
    done = subprocess.run(
        [*COMMAND, "-"], input=EXAMPLE.read_bytes()[:-99], capture_output=True, cwd=ROOT
    )
    assert (done.returncode, done.stdout[:11]) == (0, b"-: tempo 11")
    assert b"warning" in done.stderr
