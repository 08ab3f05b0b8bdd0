"""Scan files as other tools save them."""

import io
import json

import pytest

from beatscale.cli import main
from beatscale.scan.records import read_records

from ..support.tools import ROOT
from .scans import lines, words

TEXT = (ROOT / "tests/frozen/scan-v1.jsonl").read_text()
VALUES = [json.loads(line) for line in TEXT.splitlines()]
INDENTED = "".join(json.dumps(value, indent=2) + "\n" for value in VALUES)
FORMS = {
    "CR": TEXT.replace("\n", "\r").encode(),
    "CRLF": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "blank lines": ("\n" + TEXT.replace("\n", "\r\r\n")).encode(),
    "no line ends": TEXT.replace("\n", "").encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 with no mark": TEXT.encode("utf-16-be"),
    "indented": INDENTED.encode(),
    "indented, CR": INDENTED.replace("\n", "\r").encode("utf-16"),
    "list": json.dumps(VALUES).encode(),
    "indented list": json.dumps(VALUES, indent="\t").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_export_and_scan_lose_no_line(form, library, out, capsys):
    def exported(data):
        out.write_bytes(data)
        assert main(["export", str(out), "--format", "json"]) == 0
        return capsys.readouterr()

    assert exported(TEXT.encode()) == exported(FORMS[form])
    assert main(words(library / "a.mp3", out)) == 0
    assert [json.loads(line) for line in out.read_bytes().split(b"\n")[:-2]] == VALUES


def test_every_start_of_a_line_counts_as_cut():
    line = json.dumps({"path": '/é"\\😀', "a": [-1.5e-7, None, True, {"b": float("-inf")}]})
    for length in range(1, len(line)):
        for after in ("", "\0\0", "\n" + line, line):
            data = (line[:length] + after).encode()
            values = [r.value for r in read_records(io.BufferedReader(io.BytesIO(data)), "")]
            assert values == [None] + [json.loads(line)] * (line in after), data


@pytest.mark.parametrize(
    "text", [TEXT.replace(', "size"', ' "size"'), '{"path": "a"} mine\n', "[]", "null\n", "[0]"],
    ids=range(5),
)  # fmt: skip
def test_a_line_with_another_fault_is_not_dropped(text, library, out, capsys):
    out.write_text(text)
    assert main(words(library, out)) == 1
    assert out.read_text() == text
    assert "line 1 is not a line" in capsys.readouterr().err


def test_a_missed_budget_is_told_and_not_stored(library, out, capsys):
    assert main(["scan", str(library), "-o", str(out), "--time-budget", "0"]) == 0
    assert "no detector fitted the budgets for 3 of 3 files" in capsys.readouterr().err
    assert not any("budget" in str(line["warnings"]) for line in lines(out).values())
