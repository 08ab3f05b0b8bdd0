"""APE tags, as mutagen writes them. We read them and never change them."""

import io
import random

import pytest
from mutagen import apev2, id3

from beatscale import read_tag, write_tag

from ..support.frames import id3v1, lyrics3
from .files import FINE, bpm_of, made
from .id3 import AUDIO, frame, tag


def ape(**items):
    tags, file = apev2.APEv2(), io.BytesIO()
    tags.update(items)
    tags.save(file)
    return file.getvalue()


WITH_BPM = ape(Bpm="99", Cover=bytes(5000))
PLACES = {
    "at the end": AUDIO + WITH_BPM,
    "with no header": AUDIO + WITH_BPM[32:-9] + b"\0" + WITH_BPM[-8:],
    "before ID3v1": AUDIO + WITH_BPM + id3v1(),
    "before Lyrics3": AUDIO + WITH_BPM + lyrics3() + id3v1(),
    "at the start": WITH_BPM + AUDIO,
}


@pytest.mark.parametrize("place", PLACES)
def test_a_bpm_is_carried_into_the_id3_tag_that_would_hide_it(place, path):
    path.write_bytes(old := PLACES[place])
    assert write_tag(path, FINE) and not write_tag(path, FINE)
    assert id3.ID3(path)["TBPM"] == "99"
    assert write_tag(path, FINE, force=True) and not write_tag(path, FINE, force=True)
    assert id3.ID3(path)["TBPM"] == "121" and path.read_bytes().endswith(old)


def test_so_are_the_songs_texts(path):
    path.write_bytes(AUDIO + ape(Title="曲", Artist=["A", "B"], Year="1999", BPM="0") + id3v1())
    write_tag(path, FINE)
    shown = id3.ID3(path, load_v1=False)
    assert [str(shown[name]) for name in ("TIT2", "TPE1", "TDRC", "TBPM")] == [
        "曲", "A/B", "1999", "121",
    ]  # fmt: skip


def test_no_bpm_of_ours_contradicts_it(path):
    path.write_bytes(tag(3, frame(b"TIT2", b"\0A title")) + AUDIO + WITH_BPM)
    assert write_tag(path, FINE) and "TBPM" not in id3.ID3(path)
    for suffix in ("flac", "wav"):
        (other := path.with_suffix(f".{suffix}")).write_bytes(made(suffix) + WITH_BPM)
        assert write_tag(other, FINE) and bpm_of(other) is None


def test_a_damaged_tag_is_kept_as_it_is(path):
    rng, whole = random.Random(0), ape(Title="Title", BPM="99")
    for _ in range(100):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] = rng.choice([0, 1, 0x7F, 0xFF])
        path.write_bytes(old := AUDIO + damaged)
        assert write_tag(path, FINE) and read_tag(path) == FINE
        assert path.read_bytes().endswith(old)
