import dataclasses
import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from mutagen import id3

import beatscale
from beatscale import FormatError, read_tag, write_tag
from beatscale.cli import main

from ..support.frames import apev2, id3v1, id3v2, junk, riff, syncsafe
from ..support.tools import EXAMPLE, ROOT, encode, run

AUDIO = EXAMPLE.read_bytes()
RESULT = beatscale.detect(EXAMPLE, detector="tbd")


def tag(version, *frames, flags=0):
    body = b"".join(frames)
    return b"ID3" + bytes([version, 0, flags]) + syncsafe(len(body)) + body


def frame(name, content, flags=b"\0\0"):
    size = len(content).to_bytes(len(name), "big")
    return name + size + flags * (len(name) == 4) + content


def fields(data):
    frames = id3.ID3(io.BytesIO(data), translate=False, load_v1=False)
    return {key: value for key, value in frames.items() if key not in ("TBPM", "GEOB:beatscale")}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "song.mp3").write_bytes(AUDIO)
    return tmp_path / "song.mp3"


TAGS = {
    "2.2": tag(2, frame(b"TT2", b"\0A title"), frame(b"XYZ", b"odd")),
    "2.3": id3v2(junk(3000)),
    "2.3, old and odd fields": tag(
        3, frame(b"TYER", b"\x001999"), frame(b"TPE1", b"\0A\0B"), frame(b"XYZW", b"odd"),
        frame(b"GEOB", b"\0a/b\0\0Serato Markers2\0\x01\x01"),
    ),
    "2.3, unsynchronised": tag(
        3, frame(b"TIT2", b"\0\xff\xe0").replace(b"\xff", b"\xff\0"), flags=0x80
    ),
    "2.4": id3v2(junk(3000), version=4, padding=500),
    "2.4, with a footer": id3v2(b"picture", version=4, footer=True),
    "2.4, with plain sizes": tag(4, frame(b"TIT2", b"\0" + b"a" * 300), frame(b"TPE1", b"\0B")),
}  # fmt: skip


@pytest.mark.parametrize("name", TAGS)
def test_all_else_stays(name, path):
    rest = AUDIO + apev2(b"picture") + id3v1()
    path.write_bytes(TAGS[name] + rest)
    path.chmod(0o640)
    assert write_tag(path, RESULT)
    data = path.read_bytes()
    assert data[id3.ID3(path).size :] == rest and data[:4] == TAGS[name][:4]
    assert fields(data) == fields(TAGS[name]) != {}
    assert (b"odd" in data[: -len(rest)]) == (b"odd" in TAGS[name])
    assert (read_tag(path), str(id3.ID3(path)["TBPM"])) == (RESULT, "118")
    assert path.stat().st_mode & 0o777 == 0o640 and list(path.parent.iterdir()) == [path]
    assert not write_tag(path, RESULT)


def test_another_reader_finds_the_bpm(path):
    write_tag(path, RESULT)
    probed = json.loads(run("ffprobe", "-show_format", "-of", "json", path))
    assert probed["format"]["tags"]["TBPM"] == "118"
    assert beatscale.detect(path, detector="tbd") == RESULT


@pytest.mark.parametrize(
    ("old", "force", "new"), [("59", False, "59"), ("59", True, "118"), ("0", False, "118")]
)
def test_an_existing_bpm(old, force, new, path):
    path.write_bytes(tag(4, frame(b"TBPM", b"\0" + old.encode())) + AUDIO)
    assert main(["tag", str(path), "--detector", "tbd", *["--force"] * force]) == 0
    assert (str(id3.ID3(path)["TBPM"]), read_tag(path)) == (new, RESULT)


def test_a_link_stays_a_link_and_a_new_result_replaces_the_old(path):
    link, other = path.with_name("link.mp3"), dataclasses.replace(RESULT, meter=3)
    link.symlink_to(path)
    write_tag(link, RESULT)
    write_tag(link, other)
    assert link.is_symlink() and read_tag(path) == other


def test_dry_run_low_confidence_and_bad_files(path, capsys):
    noise = path.with_name("noise.mp3")
    noise.write_bytes(data := encode(np.random.default_rng(0).normal(0, 0.1, 441_000), 44100))
    assert main(["tag", str(path), "--dry-run"]) == 0
    assert main(["tag", "absent.mp3", str(noise)]) == 1
    out, err = capsys.readouterr()
    assert "would write 24 beats" in out and "noise.mp3: skipped" in out
    assert err == "beatscale: absent.mp3: No such file or directory\n"
    assert (path.read_bytes(), noise.read_bytes()) == (AUDIO, data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(riff(AUDIO), "is WAV"), (b"fLaC" + bytes(99), "is FLAC"),
     (id3v2(size_error=900) + AUDIO, "wrong size"),
     (id3v2(b"x" * 99, size_error=-9) + AUDIO, "wrong size")],
    ids=["wav", "flac", "too large", "too small"],
)  # fmt: skip
def test_what_cannot_be_tagged_safely_is_left_alone(data, cause, path):
    path.write_bytes(data)
    with pytest.raises(FormatError, match=rf"song\.mp3: .*{cause}"):
        write_tag(path, RESULT)
    assert path.read_bytes() == data


@pytest.mark.parametrize("action", ["SIG_DFL", "SIG_IGN"])
def test_a_kill_or_a_full_disk_in_mid_write_leaves_the_old_file(action, path):
    """Past its limit on file sizes, a process is killed, or else its write fails."""
    code = (
        "import resource, signal, sys; from beatscale.cli import main, tag;"
        f"signal.signal(signal.SIGXFSZ, signal.{action});"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0));"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (99999, 99999));"
        "sys.exit(main(['tag', sys.argv[1], '--detector', 'cbd']))"
    )
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, cwd=ROOT)
    assert path.read_bytes() == AUDIO
    if action == "SIG_DFL":
        assert done.returncode < 0
    else:
        assert done.stderr == b"beatscale: %s: File too large\n" % os.fsencode(path)
        assert list(path.parent.iterdir()) == [path]


def test_version_1_still_opens():
    result = read_tag((ROOT / "tests/frozen/tag-v1.id3").read_bytes() + AUDIO)
    assert result.to_dict() == json.loads((ROOT / "tests/frozen/result-v1.json").read_text())


def test_a_damaged_grid_is_an_error():
    with pytest.raises(FormatError, match="beats in its tag"):
        read_tag(tag(3, frame(b"GEOB", b"\0application/json\0\0beatscale\0{")) + AUDIO)
