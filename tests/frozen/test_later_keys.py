"""Tags and scan files whose results have the keys that came after the first release."""

import json

import pytest

import beatscale
from beatscale.cli import main

from ..tags.test_store import FROZEN, FROZEN_AUDIO

pytestmark = pytest.mark.parametrize("keys", ["levels", "pieces"])


def result(keys):
    return beatscale.Result.from_dict(json.loads((FROZEN / f"result-v1-{keys}.json").read_text()))


def test_a_tag_opens(keys):
    tagged = (FROZEN / f"tag-v2-{keys}.id3").read_bytes() + FROZEN_AUDIO
    assert beatscale.read_tag(tagged) == result(keys)


def test_a_scan_file_opens(keys, capsys):
    assert main(["export", str(FROZEN / f"scan-v1-{keys}.jsonl"), "--format", "json"]) == 0
    assert beatscale.Result.from_dict(json.loads(capsys.readouterr().out)) == result(keys)
