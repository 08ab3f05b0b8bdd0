"""A tag and a scan file whose result has a subdivision and tempo candidates."""

import json

import beatscale
from beatscale.cli import main

from ..tags.test_store import FROZEN, FROZEN_AUDIO

RESULT = beatscale.Result.from_dict(json.loads((FROZEN / "result-v1-levels.json").read_text()))


def test_a_tag_opens():
    assert beatscale.read_tag((FROZEN / "tag-v2-levels.id3").read_bytes() + FROZEN_AUDIO) == RESULT


def test_a_scan_file_opens(capsys):
    assert main(["export", str(FROZEN / "scan-v1-levels.jsonl"), "--format", "json"]) == 0
    assert beatscale.Result.from_dict(json.loads(capsys.readouterr().out)) == RESULT
