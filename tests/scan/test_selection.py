"""Which files a scan takes, and what it says of the others."""

import os
import sys

from beatscale.cli import main

from ..support.tools import EXAMPLE, reference, run
from .scans import lines, words


def test_audio_in_containers_for_video(tmp_path, out, capsys):
    (folder := tmp_path / "music").mkdir()
    sound, picture = ["-map", "0:a", "-t", 1], ["-map", "1:v", "-t", 1]
    opus = ["-c:a", "libopus"]
    taken = {
        "a.webm": sound + opus, "a.weba": [*sound, *opus, "-f", "webm"], "a.mka": sound,
        "a.STEM.mp4": sound + sound, "a.mp4": sound, "a.mkv": sound, "a.mov": sound,
        "a.m4r": [*sound, "-f", "ipod"], "a.ac3": sound, "a.w64": sound,
        "no suffix": [*sound, "-f", "mp4"],
    }  # fmt: skip
    videos = {"v.mp4": sound + picture, "v.mkv": sound + picture, "mute.mp4": picture}
    outputs = [word for name, how in (taken | videos).items() for word in (*how, folder / name)]
    run("ffmpeg", "-i", EXAMPLE, "-f", "lavfi", "-i", "color=size=16x16", *outputs)
    (folder / "cut.mp4").write_bytes((folder / "a.mp4").read_bytes()[:99])
    assert main(words(folder, out, "--detector", "pbd")) == 0
    assert lines(out).keys() == taken.keys()
    assert capsys.readouterr().err == "beatscale: passed over 4 files: 3 .mp4, 1 .mkv\n"
    assert main([*words(folder, out, "--detector", "pbd"), str(folder / "v.mkv")]) == 0
    assert lines(out).keys() == {*taken, "v.mkv"}
    assert capsys.readouterr().err == "beatscale: passed over 3 files: 3 .mp4\n"


def test_the_summary_is_one_short_line_of_text(library, out, capsys):
    odd = ["1.\x1b[2J", "2.\x1b[2j", os.fsdecode(b"1.\xff"), os.fsdecode(b"2.\xff")]
    bare = ["README", ".hidden", "Vol. 1 of the collected works"]
    for name in [*odd, *bare, *(f"part.{number:03}" for number in range(50))]:
        (library / name).write_bytes(b"text")
    assert main(words(library, out)) == 0
    said = capsys.readouterr().err
    assert said.startswith(
        r"beatscale: passed over 57 files: 3 with no suffix, 2 .\x1b[2j, 2 .\udcff, 1 .000, "
    )
    assert said.endswith(", 1 .016, 33 with other suffixes\n") and said[:-1].isprintable()


def test_the_reference_faults_are_listed(out):
    folder = reference("faults/files")
    main(words(folder, out, "--duration", "1"))
    others = {"clean.beats", "audio-starts-late.mkv"}
    assert lines(out).keys() == {path.name for path in folder.iterdir()} - others


def test_a_file_is_tried_again_once_the_av_extra_is_there(tmp_path, out, monkeypatch):
    run("ffmpeg", "-i", EXAMPLE, "-t", 1, song := tmp_path / "a.webm")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "beatscale.media.decoders.ffmpeg", None)
        assert main(words(song, out, "--detector", "pbd")) == 1
    assert "beatscale[av]" in lines(out)["a.webm"]["error"]
    assert main(words(song, out, "--detector", "pbd")) == 0
