"""What holds in every format besides MP3."""

import base64
import contextlib
import dataclasses
import json
import random
import struct

import mutagen
import pytest
from mutagen import id3

import beatscale
from beatscale import BeatscaleError, FormatError, Segment, read_tag, write_tag
from beatscale.media.source import open_source
from beatscale.tags import serato, store
from beatscale.tags.choice import open_tags

from ..support.tools import ROOT, reference
from .files import FINE, FORMATS, assert_refused, bpm_of, ffprobe, made, tagged, through_mutagen
from .id3 import AUDIO

SLOW = dataclasses.replace(FINE, beats=FINE.beats * 2, tempo=60.0, segments=(Segment(0.5, 60, 4),))
IN_ID3 = ("mp3", "aiff", "wav")
each_format = pytest.mark.parametrize("suffix", FORMATS)


@pytest.fixture
def path(tmp_path, suffix):
    (tmp_path / f"song.{suffix}").write_bytes(AUDIO if suffix == "mp3" else made(suffix))
    return tmp_path / f"song.{suffix}"


def retag(path, **fields):
    """As another tagger would."""
    file = mutagen.File(path)
    if file.tags is None:
        file.add_tags()
    for name, text in fields.items():
        if path.suffix[1:] in IN_ID3:
            file.tags.add({"bpm": id3.TBPM, "album": id3.TALB}[name](text=text))
        elif path.suffix == ".m4a":
            file.tags.update({"tmpo": [int(text)]} if name == "bpm" else {"©alb": text})
        else:
            file[name] = text
    file.save()


@each_format
def test_other_readers_find_the_bpm_and_all_that_was_there(suffix, path):
    before = through_mutagen(old := path.read_bytes())
    after = through_mutagen(tagged(path, old))
    assert before.items() <= after.items()
    assert bpm_of(path) == ("121" if suffix in IN_ID3 else "120.63")
    shown = ffprobe(path)[0]
    assert (shown["title"], shown["artist"]) == ("Tïtle", "Artist")
    if suffix != "wav":  # FFmpeg prefers its INFO list to the ID3 chunk
        assert shown.get("bpm", shown.get("tbpm")) == bpm_of(path)
    assert suffix != "m4a" or after["tmpo"] == [121]


@each_format
def test_the_audio_gives_the_same_result(path):
    before = beatscale.beat_strength(path, detector="pbd")
    write_tag(path, FINE)
    assert (beatscale.beat_strength(path, detector="pbd")[1] == before[1]).all()


@each_format
def test_a_users_bpm_stays_unless_forced(suffix, path):
    retag(path, bpm="99")
    write_tag(path, FINE)
    tags = through_mutagen(path.read_bytes())
    assert (tags["tmpo"], bpm_of(path)) == ([99], None) if suffix == "m4a" else bpm_of(path) == "99"
    assert write_tag(path, SLOW, force=True) and float(bpm_of(path)) == 60
    assert suffix != "m4a" or mutagen.File(path)["tmpo"] == [60]
    retag(path, bpm="0")
    write_tag(path, SLOW)
    assert float(bpm_of(path)) == 60 and read_tag(path) == SLOW


@each_format
def test_retagging_leaves_it_current(path):
    write_tag(path, FINE)
    retag(path, album="long " * 30_000)
    assert read_tag(path) == FINE and not write_tag(path, FINE)


@each_format
@pytest.mark.parametrize("corrected", [False, True])
def test_tags_that_were_copied_to_other_audio_are_stale(suffix, corrected, path):
    write_tag(path, FINE)
    tags = mutagen.File(path).tags
    path.write_bytes(made(suffix, start=3))
    other = mutagen.File(path)
    if other.tags is None:
        other.add_tags()
    other.tags.update(dict(tags))
    other.save()
    if corrected:
        retag(path, bpm="99")
    assert b"tag_version" in path.read_bytes() and read_tag(path) is None
    assert write_tag(path, SLOW) and read_tag(path) == SLOW
    bpm = mutagen.File(path)["tmpo"][0] if suffix == "m4a" else float(bpm_of(path))
    assert bpm == (99 if corrected else 60)


# By sample: the stamps that it holds, and those that it is compared with. A result which states the
# priming, here FFmpeg's 1,024 samples, is compared with that stamp alone.
PLAIN, PRIMED = "6182:373df344", "6182:373df344/1024"
MP4_STAMPS = {
    "tag-v2.m4a": ([PLAIN], [PRIMED, PLAIN]),
    "tag-v2-priming.m4a": ([PRIMED, PLAIN], [PRIMED]),
}


@pytest.mark.parametrize("name", [*(f"tag-v2.{end}" for end in FORMATS), "tag-v2-priming.m4a"])
def test_a_frozen_sample_opens_and_is_still_current(name):
    data = (path := ROOT / "tests/frozen" / name).read_bytes()
    stored = json.loads((ROOT / "tests/frozen/result-v1-levels.json").read_text())
    assert read_tag(data) == beatscale.Result.from_dict(stored)
    payload = store.current_payload(path)
    with open_source(data) as source:
        held, compared = payload.audio.split(), list(open_tags(source).audio_stamps())
    assert (held, compared) == MP4_STAMPS.get(name, (compared, held))
    assert payload.options == {"meter": stored["meter"]}


def grids(path):
    """Each grid's bytes, unwrapped as Mixxx does."""
    tags = through_mutagen(path.read_bytes())
    if frame := tags.get("GEOB:Serato BeatGrid"):
        return [frame.data]
    texts = [t.encode() for t in tags.get("serato_beatgrid", [])]
    texts += tags.get("----:com.serato.dj:beatgrid", [])
    label = b"application/octet-stream\0\0Serato BeatGrid\0"
    return [base64.b64decode(text[:-1] + b"==").removeprefix(label) for text in texts]


@pytest.mark.parametrize("suffix", ["mp3", "flac", "m4a", "aiff", "wav"])
def test_a_serato_grid_is_replaced_only_by_force(path):
    write_tag(path, FINE)
    assert grids(path) == []
    assert write_tag(path, FINE, serato=True) and not write_tag(path, FINE, serato=True)
    (grid,) = grids(path)
    assert grid == serato.beat_grid(FINE, path) and grid[-5:-1] == struct.pack(">f", 120)
    for options in [{"serato": True}, {"force": True}]:
        write_tag(path, SLOW, **options)
        assert grids(path) == [grid]
    assert write_tag(path, SLOW, serato=True, force=True)
    assert [grid[-5:-1] for grid in grids(path)] == [struct.pack(">f", 60)]


@pytest.mark.parametrize("suffix", ["mp3", "wav"])
@pytest.mark.parametrize(("data", "stays"), [(b"\1\0\0\0\0\0\0", False), (b"\7unknown", True)])
def test_only_an_empty_serato_grid_is_filled(data, stays, path):
    retag(path, album="Album")
    file = mutagen.File(path)
    file.tags.add(id3.GEOB(1, "application/octet-stream", "", "Serato BeatGrid", data))
    file.tags.add(cues := id3.GEOB(0, "application/octet-stream", "", "Serato Markers2", b"cues"))
    file.save()
    write_tag(path, FINE, serato=True)
    assert (grids(path) == [data]) == stays and mutagen.File(path)[cues.HashKey] == cues


@pytest.mark.parametrize("suffix", ["ogg", "opus"])
def test_ogg_gets_no_serato_grid(path):
    assert write_tag(path, FINE, serato=True) and b"SERATO" not in path.read_bytes()


@each_format
def test_a_new_file_that_differs_anywhere_else_replaces_nothing(suffix, path, monkeypatch):
    old, real = path.read_bytes(), store.rewrite
    for place in (old.index(b"Artist"), len(old) * 2 // 3):

        def rewrite(path, state, edits, is_sound, place=place):
            edits = [e._replace(data=e.data.replace(b"Artist", b"artist")) for e in edits]
            if not any(edit.start <= place < edit.end for edit in edits):
                edits.append(type(edits[0])(place, place + 1, bytes([old[place] ^ 1])))
            real(path, state, edits, is_sound)

        monkeypatch.setattr(store, "rewrite", rewrite)
        assert_refused(path, old, "without changing what else it holds")


@each_format
def test_a_damaged_file_is_tagged_or_left_alone(suffix, path):
    write_tag(path, SLOW, serato=True)
    rng, bases, done = random.Random(suffix), [made(suffix), path.read_bytes()], 0
    for _ in range(40):
        old = bytearray(rng.choice(bases))
        for _ in range(rng.randrange(1, 4)):
            place = rng.choice([rng.randrange(200), -rng.randrange(1, 2000), rng.randrange(2000)])
            old[place] = rng.choice([0, 1, 255, rng.randrange(256)])
        path.write_bytes(old := old[: rng.choice([None, None, rng.randrange(len(old))])])
        with contextlib.suppress(FormatError):
            read_tag(path)
        try:
            write_tag(path, FINE, serato=True)
        except BeatscaleError:
            assert path.read_bytes() == old
        else:
            done += 1
            assert read_tag(path) == FINE
    assert done and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("suffix", "name"), [("aac", "AAC"), ("w64", "Wave64"), ("caf", "CAF")])
def test_other_formats_are_refused(suffix, name, tmp_path):
    assert_refused(tmp_path / "song", made(suffix, ""), f"is {name}.*, and only MP3, FLAC")


@pytest.mark.parametrize(
    "name",
    ["chained.ogg", "chained.opus", "clean.flac", "hole.flac", "hole.m4a", "hole.opus", "gsm.wav",
     "song.stem.mp4", "eight-channels.m4a"],
)  # fmt: skip
def test_reference_faults(name, tmp_path):
    (path := tmp_path / name).write_bytes(reference(f"faults/files/{name}").read_bytes())
    before = beatscale.detect(path)
    assert write_tag(path, before)
    assert read_tag(path) == before == beatscale.detect(path, detector=before.detector)
