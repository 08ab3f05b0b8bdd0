"""The tags of a whole MP3: ID3v1, several tags, and users' real files."""

import shutil

import pytest
from mutagen import id3

from beatscale import BeatscaleError, read_tag, write_tag
from beatscale.cli import main

from ..support.frames import apev2, id3v1, lyrics3
from ..support.tools import ROOT, reference
from .id3 import AUDIO, FOOTER, RESULT, foreign, frame, parse, tag

FULL_ID3V1 = (
    b"TAG" + b"Title".ljust(30) + "Björk 曲".encode().ljust(30, b"\0") + b"A" * 30 + b"1999"
    + b"Comment\0junk".ljust(29, b"\0") + bytes([7, 17])
)  # fmt: skip
WITHOUT_TEXT = {
    "no tag": b"",
    "empty 2.2": tag(2, tail=bytes(99)),
    "2.4 with an object": tag(4, frame(b"GEOB", b"\0a/b\0\0c\0d")),
    "APE and Lyrics3": b"",
}


@pytest.mark.parametrize("name", WITHOUT_TEXT)
def test_id3v1_fields_still_show(name, path, probe):
    rest = AUDIO + (apev2(b"x") + lyrics3()) * name.startswith("APE") + FULL_ID3V1
    path.write_bytes(WITHOUT_TEXT[name] + rest)
    expected = {
        "title": "Title", "artist": "Björk 曲", "album": "A" * 30, "date": "1999",
        "comment": "Comment", "track": "7", "genre": "Rock",
    }  # fmt: skip
    assert probe(path) == expected
    write_tag(path, RESULT)
    assert probe(path) == {**expected, "TBP" if "2.2" in name else "TBPM": "120"}
    assert parse(path.read_bytes()).rest == rest and not write_tag(path, RESULT)


def test_id3v1_fields_that_a_tag_of_version_1_hid_show_again(path, probe):
    old = (ROOT / "tests/frozen/tag-v1.id3").read_bytes()
    path.write_bytes(old + AUDIO + b"TAG" + b"Caf\xe9".ljust(124, b"\0") + b"\xff")
    write_tag(path, RESULT)
    assert probe(path) == {"title": "Café", "TBPM": "120"}


def test_id3v1_is_not_mixed_into_a_tag_that_has_text(path):
    path.write_bytes(tag(3, artist := frame(b"TPE1", b"\0B")) + AUDIO + FULL_ID3V1)
    write_tag(path, RESULT)
    assert foreign(parse(path.read_bytes()).frames) == [artist]


BPM = frame(b"TBPM", b"\x0099")
WITH_BPM = {
    "in a second tag": tag(3, tail=bytes(9)) + tag(4, BPM) + AUDIO,
    "in an appended tag": AUDIO + tag(4, BPM, flags=FOOTER) + id3v1(),
    "as UTF-16": tag(3, frame(b"TBPM", b"\1" + "99.5".encode("utf-16"))) + AUDIO,
    "encrypted": tag(3, frame(b"TBPM", b"\x80secret", flags=0x40)) + AUDIO,
    "after an empty one": tag(3, frame(b"TBPM", b""), BPM) + AUDIO,
    "past a damaged frame": tag(3, frame(b"\1\2\3\4", b"x"), BPM) + AUDIO,
}


@pytest.mark.parametrize("name", WITH_BPM)
def test_a_users_bpm_is_neither_replaced_nor_hidden(name, path):
    path.write_bytes(old := WITH_BPM[name])
    write_tag(path, RESULT)
    assert path.read_bytes().count(b"TBPM") == old.count(b"TBPM") and read_tag(path) == RESULT
    write_tag(path, RESULT, force=True)
    assert id3.ID3(path)["TBPM"].text[0] == "120"


def test_our_tag_is_found_behind_one_that_was_put_before_it(path):
    write_tag(path, RESULT)
    assert read_tag(tag(4, BPM) + path.read_bytes()) == RESULT


@pytest.mark.parametrize(
    "name",
    ["frames-after-zeros", "grouped-object", "sort-frames", "two-objects", "v1-only", "v22-object"],
)
def test_reference_faults(name, path, probe):
    path.write_bytes(old := reference(f"faults/files/tag-{name}.mp3").read_bytes())
    assert main(["tag", str(path), "--detector", "tbd"]) == 0 and read_tag(path)
    new = parse(path.read_bytes())
    if name == "v1-only":
        assert (probe(path)["title"], probe(path)["artist"], new.rest) == ("KEEP-1", "KEEP-2", old)
    else:
        assert new._replace(frames=foreign(new.frames)) == parse(old)
    assert all(b"KEEP-%d" % number in b"".join([*new.frames, new.tail]) for number in (1, 2))


def test_users_files_are_tagged_intact_or_refused(path):
    originals, refused = sorted(reference("mp3/wild").iterdir()), []
    for original in originals:
        old = shutil.copyfile(original, path).read_bytes()
        try:
            write_tag(path, RESULT)
        except BeatscaleError:
            refused.append(original.name)
            assert path.read_bytes() == old
            continue
        new = parse(path.read_bytes())
        assert read_tag(path) == RESULT and id3.ID3(path)["GEOB:beatscale"], original
        if old.startswith(b"ID3"):
            before = parse(old)
            assert (new.head, new.tail, new.rest) == (before.head, before.tail, before.rest)
            assert [f for f in new.frames if f in before.frames] == before.frames, original
        else:
            assert new.rest == old
    assert len(refused) <= len(originals) // 10, refused
