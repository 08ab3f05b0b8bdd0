"""Traktor's collection, read back by traktor-nml-utils, and both collections' clocks."""

import dataclasses
import json
import os
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from traktor_nml_utils import TraktorCollection
from traktor_nml_utils.models.collection import Nml

from beatscale import export
from beatscale.cli import main
from beatscale.formats import traktor

from ..dj.results import bars, drawn, on_grid, results
from ..support.music import offsets
from ..support.tools import EXAMPLE

NAME = "=1+1 <b>&amp; \"é\" '曲'\u00a0\u200d\t#1 100%"
RESULT = on_grid((120, [3, 4, *bars(4, 2)]), (60, [3, 4, *bars(4, 2, 4)]), start=0.5)
LAME_SHIFT = 2257 / 44100


def read(tracks):
    return TraktorCollection.parser.from_bytes(export(tracks, "traktor"), Nml)


def first_marks(data):
    """Seconds, for each track of either format."""
    root = ElementTree.fromstring(data)
    if root.tag == "NML":
        return [float(e.find("CUE_V2").get("START")) / 1000 for e in root.find("COLLECTION")]
    return [float(track.find("TEMPO").get("Inizio")) for track in root.find("COLLECTION")]


def test_traktor():
    silent = dataclasses.replace(RESULT, segments=(), tempo=None)
    nml = read({f"/Users/{NAME}/{NAME}.mp3": RESULT, "D:\\silence.mp3": silent})
    song, silence = nml.collection.entry
    assert (nml.version, nml.collection.entries, song.tempo.bpm, song.lock) == (20, 2, 120, 1)
    assert (song.location.dir, song.location.file) == (f"/:Users/:{NAME}/:", f"{NAME}.mp3")
    assert [(cue.type, cue.start, cue.grid.bpm) for cue in song.cue_v2] == [
        (4, 1500, 120), (4, 4500, 60), (4, 6500, 60), (4, 12500, 60),
    ]  # fmt: skip
    assert (silence.title, silence.tempo, silence.cue_v2, silence.lock) == (
        "silence",
        None,
        [],
        None,
    )
    (node,) = nml.playlists.node.subnodes.node
    assert [entry.primarykey.key for entry in node.playlist.entry] == [
        f"Macintosh HD/:Users/:{NAME}/:{NAME}.mp3",
        "D:/:silence.mp3",
    ]


@pytest.mark.parametrize(
    ("path", "volume", "folder"),
    [
        (r"C:\Music\sets\..\a.mp3", "C:", "/:Music/:"),
        (r"\\?\C:\a.mp3", "C:", "/:"),
        (r"\\nas\music\House\a.mp3", r"\\nas\music", "/:House/:"),
        ("/Volumes/My Stick/House/a.mp3", "My Stick", "/:House/:"),
        ("/Volumes/Stick/a.mp3", "Stick", "/:"),
        ("/Users/dj/Music/a.mp3", "Macintosh HD", "/:Users/:dj/:Music/:"),
        ("/home/dj/a.mp3", "", "/:home/:dj/:"),
        (os.fsdecode(b"/\x01\xff]]>/a.mp3"), "", "/:\\x01\\udcff]]>/:"),
    ],
)
def test_traktor_locations(path, volume, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(traktor, "_VOLUMES", tmp_path / "Volumes")
    location = read({path: RESULT}).collection.entry[0].location
    assert (location.volume, location.dir, location.file) == (volume, folder, "a.mp3")


def test_a_mac_names_its_own_disk(tmp_path, monkeypatch):
    (tmp_path / "Volumes" / "Backup").mkdir(parents=True)
    (tmp_path / "Volumes" / "Studio").symlink_to("/")
    monkeypatch.setattr(traktor, "_VOLUMES", tmp_path / "Volumes")
    assert read({"/opt/a.mp3": RESULT}).collection.entry[0].location.volume == "Studio"


@settings(max_examples=40)
@given(results())
def test_traktor_finds_every_beat_and_downbeat_from_its_first_marker(result):
    cues = ElementTree.fromstring(export({"a": result}, "traktor")).iter("CUE_V2")
    marks = [(float(cue.get("START")) / 1000, float(cue[0].get("BPM")), 1) for cue in cues]
    times, positions = drawn(marks, result.duration, result.meter)
    assert np.abs(offsets(times, result.beats[result.beats >= result.downbeats[0]])).max() < 1e-5
    assert np.abs(offsets(times[positions == 1], result.downbeats)).max() < 1e-5


@pytest.mark.parametrize("format", ["rekordbox", "traktor"])
def test_a_scan_is_exported_on_the_programs_clock_while_its_files_are_there(
    format, tmp_path, capsys
):
    names = ["there.mp3", "gone.mp3", "gone.flac", "text.mp3", "pipe.mp3"]
    paths, result = [tmp_path / name for name in names], on_grid((120, bars(4, 4)))
    shutil.copy(EXAMPLE, paths[0])
    paths[3].write_text("no audio")
    os.mkfifo(paths[4])
    lines = [json.dumps({"path": str(path), **result.to_dict()}) + "\n" for path in paths]
    (scan := tmp_path / "scan.jsonl").write_text("".join(lines))
    out = tmp_path / {"rekordbox": "out.xml", "traktor": "out.nml"}[format]

    assert main(["export", str(scan), "-o", str(out)]) == 0
    assert first_marks(out.read_bytes()) == pytest.approx([0.3 + LAME_SHIFT] + 4 * [0.3], abs=5e-4)
    warnings = capsys.readouterr().err.splitlines()
    for warning, name in zip(warnings, ["gone.mp3", "text.mp3", "pipe.mp3"], strict=True):
        assert f"{name}: warning: cannot be read" in warning
    assert export(dict.fromkeys(paths, result), format) == out.read_bytes()
    assert capsys.readouterr() == ("", "")


def test_traktor_needs_the_path():
    with pytest.raises(ValueError, match="traktor needs the audio file's path"):
        export(RESULT, "traktor")
