import json
import math

import mir_eval
import numpy as np
import pytest

import beatscale
from beatscale import evaluate
from beatscale.cli import main

TIMES = 0.5 * np.arange(1, 61)
POSITIONS = np.arange(60) % 4 + 1
BARS = np.column_stack([TIMES, POSITIONS])


def verdicts(estimate):
    scores = evaluate(BARS, estimate)
    return [scores[f"goto_muraoka_{level}"] for level in ("beat", "half_note", "bar")]


def test_measures_of_mir_eval():
    found = np.sort(TIMES + np.random.default_rng(0).normal(0, 0.05, 60))
    ours, theirs = evaluate(TIMES, found), mir_eval.beat.evaluate(TIMES, found)
    assert 0.5 < ours["f_measure"] == theirs["F-measure"] < 1
    assert ours["p_score"] == theirs["P-score"]
    assert ours["cmlc"] == theirs["Correct Metric Level Continuous"]
    assert ours["amlt"] == theirs["Any Metric Level Total"]
    assert {name for name, score in ours.items() if math.isnan(score)} == {
        "downbeat_f_measure", "downbeat_accuracy", "goto_muraoka_half_note", "goto_muraoka_bar",
    }  # fmt: skip


def test_goto_muraoka_bounds():
    """A deviation is twice the error over the interval: 25 ms make 0.1 here."""
    assert verdicts(TIMES + 0.024) == [1, 0, 0]
    assert verdicts(TIMES + 0.026) == [0, 0, 0]
    one, some = np.arange(60) == 30, np.arange(60) % 6 == 0
    assert [verdicts(TIMES + error * one)[0] for error in (0.12, 0.13)] == [1, 0]
    assert [verdicts(TIMES + error * some)[0] for error in (0.09, 0.11)] == [1, 0]
    for wrong in (np.delete(TIMES, 30), TIMES[:50], TIMES[::2], []):
        assert verdicts(wrong) == [0, 0, 0]


@pytest.mark.parametrize(("turn", "expected"), [(0, [1, 1, 1]), (1, [1, 0, 0]), (2, [1, 1, 0])])
def test_goto_muraoka_levels(turn, expected):
    assert verdicts(np.column_stack([TIMES, np.roll(POSITIONS, turn)])) == expected


def test_continuity_takes_half_and_double_tempo_but_no_off_beat():
    for right in (TIMES[::2], TIMES[1::2], np.arange(0.5, 30.1, 0.25)):
        assert evaluate(TIMES, right)["continuity"] == 1
    off = evaluate(TIMES, TIMES + 0.25)
    assert off["continuity"] == 0 and off["amlc"] > 0.95


def test_downbeat_accuracy_allows_a_tenth_of_a_bar():
    late = [evaluate(BARS, BARS + np.array([shift, 0]), skip=0) for shift in (0.19, 0.21)]
    assert [scores["downbeat_accuracy"] for scores in late] == [1, 0]
    every_beat = np.column_stack([TIMES, np.ones(60)])
    assert evaluate(BARS, every_beat, skip=0)["downbeat_accuracy"] == 0.25


@pytest.mark.parametrize("bad", [[2, 1], [math.nan], [-1, 9], [[1, 2, 3]], [1e5], None, [["a", 1]]])
def test_bad_beats(bad):
    with pytest.raises(ValueError, match="estimate"):
        evaluate(TIMES, bad)


def test_command_on_folders(tmp_path, capsys):
    for name, rows in {
        "truth/a.beats": BARS, "truth/deep/b.txt": TIMES, "truth/c.beats": TIMES,
        "found/a.mp3.txt": BARS, "found/deep/b.CSV": TIMES + 0.25, "found/.hidden.txt": TIMES,
    }.items():  # fmt: skip
        (tmp_path / name).parent.mkdir(exist_ok=True)
        np.savetxt(tmp_path / name, rows)
    folders = [str(tmp_path / "truth"), str(tmp_path / "found")]
    assert main(["eval", *folders, "--json"]) == 1
    out, err = capsys.readouterr()
    scores = json.loads(out)
    assert {k: v["f_measure"] for k, v in scores["files"].items()} == {"a": 1, "c": 0, "deep/b": 0}
    assert (scores["mean"]["f_measure"], scores["mean"]["downbeat_f_measure"]) == (1 / 3, 1)
    assert err == f"beatscale: {tmp_path}/truth/c.beats: has no estimate, and scores 0\n"
    (tmp_path / "truth/c.beats").unlink()
    assert main(["eval", *folders]) == 0
    assert capsys.readouterr().out.splitlines()[-1].split()[:2] == ["0.500", "0.500"]


def test_milliseconds_are_refused(tmp_path):
    np.savetxt(tmp_path / "ms.txt", 1000 * TIMES)
    with pytest.raises(beatscale.LimitError, match=r"ms\.txt: .*must be seconds"):
        evaluate(tmp_path / "ms.txt", TIMES)


@pytest.mark.parametrize(
    ("text", "where"),
    [("", ""), ("# nothing\n", ""), ("[]", ""), ("1\n2\n", " after the 5 s that are skipped")],
)
def test_command_warns_of_an_estimate_with_no_beats(text, where, tmp_path, capsys):
    np.savetxt(tmp_path / "truth.txt", TIMES)
    (tmp_path / "found.txt").write_text(text)
    assert main(["eval", str(tmp_path / "truth.txt"), str(tmp_path / "found.txt"), "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["mean"]["f_measure"] == 0
    assert err == f"beatscale: {tmp_path}/found.txt: warning: has no beats{where}, and scores 0\n"
