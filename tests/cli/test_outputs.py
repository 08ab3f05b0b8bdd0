"""What becomes of a file that is already there under an output's name."""

import json
import shutil
from pathlib import Path

import pytest
import soundfile

from beatscale import export
from beatscale.cli import main

from ..dj.results import bars, on_grid
from ..support.tools import EXAMPLE, ROOT

RESULT = on_grid((120.0, bars(4, 4)))
SCAN = (ROOT / "tests/frozen/scan-v1.jsonl").read_bytes()
TUNE = b"MThd\0\0\0\x06\0\x01\0\x02\x03\xc0MTrk\0\0\0\x08\0\x90\x3c\x40\0\xff\x2f\0"


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def store(*paths):
    lines = [json.dumps({"path": path, **RESULT.to_dict()}) + "\n" for path in paths]
    Path("scan.jsonl").write_text("".join(lines))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store("/music/a.flac")


@pytest.mark.parametrize(
    ("format", "mine"),
    [
        ("json", SCAN),
        ("beats", b"0.5000\t1\n1.02\t2\n"),
        ("csv", b"name,price\n"),
        ("audacity", b"0.500000\t0.500000\tchorus\n"),
        ("jams", b'{"annotations": [{"annotation_tools": "by ear"}]}'),
        ("midi", TUNE),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_users_file_is_kept_as_a_copy_and_ours_is_not(format, mine, capsys):
    Path("out").write_bytes(mine)
    for _ in range(2):
        assert main(["export", "scan.jsonl", "--format", format, "-o", "out"]) == 0
    assert Path("out").read_bytes() == export({"/music/a.flac": RESULT}, format)
    assert names(".") == ["out", "out.bak", "scan.jsonl"]
    assert Path("out.bak").read_bytes() == mine
    assert capsys.readouterr().err.count("out.bak") == 1


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.svg", "a.pdf", "a.wav"])
def test_pictures_and_recordings_are_kept_too(name):
    soundfile.write(name, [0.0] * 9, 8000, "PCM_24", format="WAV")
    mine = Path(name).read_bytes() if name == "a.wav" else b"my picture"
    Path(name).write_bytes(mine)
    command = "click" if name == "a.wav" else "plot"
    for _ in range(2):
        assert main([command, str(EXAMPLE), name, "--detector", "cbd", "--duration", "3"]) == 0
    assert [copy.read_bytes() for copy in Path().glob("*.bak")] == [mine]


@pytest.mark.parametrize(
    "words",
    [["export", "scan.jsonl", "--format", "json"], ["click", str(EXAMPLE), "--detector", "cbd"]],
)
def test_a_song_or_a_library_is_never_replaced_by_another_kind_of_file(words, capsys):
    shutil.copy(EXAMPLE, "b.mp3")
    Path("c.nml").write_bytes(export({"a": RESULT}, "traktor"))
    for name in ("b.mp3", "c.nml"):
        before = Path(name).read_bytes()
        assert main([*words, "-o", name]) == 1
        assert Path(name).read_bytes() == before
        assert "is left as it is" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["x" * 251 + ".mp3", "nul\0.mp3", "folder.mp3"], ids=range(3))
def test_a_name_that_cannot_be_written_stops_no_other(name, capsys):
    Path("out/folder.beats").mkdir(parents=True)
    store("/a.mp3", f"/{name}", "/z.mp3")
    assert main(["export", "scan.jsonl", "--format", "beats", "-o", "out"]) == 1
    assert names("out") == ["a.beats", "folder.beats", "z.beats"]
    assert capsys.readouterr().err.count("left out") == 1


def test_a_result_with_no_path_is_exported():
    Path("song.json").write_text(json.dumps(RESULT.to_dict(), indent=2))
    assert main(["export", "song.json", "--format", "beats", "-o", "out/"]) == 0
    assert Path("out/song.beats").read_bytes() == export(RESULT, "beats")
