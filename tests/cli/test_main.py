import os
import re
import subprocess

import pytest

from beatscale.cli import main

from ..support.tools import COMMAND, EXAMPLE, ROOT


def test_wrong_usage(capsys):
    with pytest.raises(SystemExit, match="2"):
        main([str(EXAMPLE), "--min-bpm", "300"])
    assert capsys.readouterr().err == "beatscale: min_bpm (300) must not be above max_bpm (215)\n"


def test_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, EXAMPLE], stdout=writing, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


FLAGS = {  # Add to these; never take away.
    "": "--json --format --output --force --version",
    "scan": "--output --workers --scheduler --cluster-timeout",
    "tag": "--force --dry-run --min-confidence --serato --workers",
    "plot": "--output",
    "click": "--output",
    "export": "--format --output --force",
    "eval": "--skip --json",
    "live": "--detector --realtime",
    "conceal": "--output --lost --omitted --method --beats",
}
ANALYSIS = (
    "--detector --time-budget --memory-budget --min-bpm --max-bpm --bpm --meter --start --duration"
    " --constant --downbeat"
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
