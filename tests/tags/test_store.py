"""What is written, and when a stored result no longer counts."""

import dataclasses
import json

import pytest
from mutagen import apev2, id3

import beatscale
from beatscale import FormatError, read_tag, write_tag

from ..support.frames import patch, split_frames
from ..support.tools import EXAMPLE, ROOT
from .id3 import AUDIO, RESULT, frame, tag

FROZEN = ROOT / "tests/frozen"
FROZEN_AUDIO = (FROZEN / "inputs/shine.mp3").read_bytes()
SLOW = dataclasses.replace(RESULT, tempo=60.0)


def bpm(path):
    return str(id3.ID3(path).get("TBPM"))


def cut(path):
    path.write_bytes(path.read_bytes()[:-5000])


def test_a_missed_budget_is_not_stored(path):
    hurried = beatscale.detect(path, time_budget=0)
    assert "none fits the budgets" in hurried.warnings[-1]
    assert write_tag(path, hurried) and b"budget" not in path.read_bytes()
    assert read_tag(path) == dataclasses.replace(hurried, warnings=hurried.warnings[:-1])
    assert not write_tag(path, hurried)


def test_the_audio_gives_the_same_result(path):
    before = beatscale.detect(path, detector="tbd")
    write_tag(path, RESULT)
    assert beatscale.detect(path, detector="tbd") == before


@pytest.mark.parametrize(
    ("old", "force", "new"),
    [("59", False, "59"), ("59", True, "120"), ("0", False, "120"), ("", False, "120"),
     ("0.00", False, "120"), ("fast", False, "fast")],
)  # fmt: skip
def test_an_existing_bpm(old, force, new, path):
    path.write_bytes(tag(4, frame(b"TBPM", b"\0" + old.encode())) + AUDIO)
    assert write_tag(path, RESULT, force=force)
    assert (bpm(path), read_tag(path)) == (new, RESULT)
    assert not write_tag(path, RESULT, force=force)


def test_a_new_result_replaces_the_old_but_not_its_bpm(path):
    write_tag(path, RESULT)
    write_tag(path, SLOW)
    assert (read_tag(path), bpm(path)) == (SLOW, "120")


def test_changed_audio_makes_the_tag_stale(path):
    path.write_bytes(audio := EXAMPLE.read_bytes())
    write_tag(path, RESULT)
    ours, frames = path.read_bytes().removesuffix(audio), split_frames(audio)
    assert read_tag(ours + audio) == RESULT
    for changed in [
        b"".join(frames[:-1]),
        b"".join(frames[:1] + frames[2:]),
        b"".join(frames[:99] + frames[199:299] + frames[99:199] + frames[299:]),
        patch(audio, len(audio) // 2, bytes(5000)),
        audio + audio,
        FROZEN_AUDIO,
        b"fLaC" + bytes(99),
        b"",
    ]:
        assert read_tag(ours + changed) is None


def test_retagging_does_not(path):
    write_tag(path, RESULT)
    frames = id3.ID3(path)
    frames.add(id3.APIC(data=b"\xff\xfb" * 9999))
    frames["GEOB:beatscale"].encoding = id3.Encoding.UTF16
    ape = apev2.APEv2()
    ape["Title"] = "A title"
    ape.save(path)
    frames.save(path, v1=2, v2_version=4)
    data = path.read_bytes()
    assert data[3] == 4 and b"APETAGEX" in data and data[-128:].startswith(b"TAG")
    assert read_tag(path) == RESULT


def test_our_bpm_of_other_audio_is_replaced_or_removed(path):
    write_tag(path, RESULT)
    write_tag(path, dataclasses.replace(RESULT, meter=3))
    cut(path)
    assert write_tag(path, SLOW) and (read_tag(path), bpm(path)) == (SLOW, "60")
    cut(path)
    assert write_tag(path, dataclasses.replace(RESULT, tempo=None)) and bpm(path) == "None"


@pytest.mark.parametrize("typed_first", [True, False])
def test_a_users_bpm_outlasts_a_cut(typed_first, path):
    if not typed_first:
        write_tag(path, SLOW)
    frames = id3.ID3() if typed_first else id3.ID3(path)
    frames.add(id3.TBPM(text="120"))
    frames.save(path)
    write_tag(path, RESULT)
    cut(path)
    assert write_tag(path, SLOW) and (read_tag(path), bpm(path)) == (SLOW, "120")


@pytest.mark.parametrize("version", [1, 2])
def test_every_version_still_opens(version):
    result = read_tag((FROZEN / f"tag-v{version}.id3").read_bytes() + FROZEN_AUDIO)
    assert result == beatscale.Result.from_dict(json.loads((FROZEN / "result-v1.json").read_text()))
    assert result.beats.tolist() == [0.25, 0.75, 1.25, 1.75, 2.25, 2.75]


def test_version_2_can_be_stale_and_is_read_as_version_1_was(path):
    assert read_tag((FROZEN / "tag-v2.id3").read_bytes() + AUDIO) is None
    write_tag(path, RESULT)
    stored = json.loads(id3.ID3(path)["GEOB:beatscale"].data)
    assert (stored["format_version"], stored["tag_version"]) == (1, 2)
    assert beatscale.Result.from_dict(stored) == RESULT


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"{", "Expecting"), (b"[]", "not a beatscale"), (b'{"tag_version":3}', "a newer beatscale")],
)
def test_a_damaged_grid_is_an_error_and_can_be_written_over(data, cause, path):
    path.write_bytes(tag(3, frame(b"GEOB", b"\0application/json\0\0beatscale\0" + data)) + AUDIO)
    with pytest.raises(FormatError, match=f"song.mp3: the beats in its tag .*{cause}"):
        read_tag(path)
    assert write_tag(path, RESULT) and read_tag(path) == RESULT
