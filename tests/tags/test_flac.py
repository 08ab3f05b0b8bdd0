import io
import random

import pytest
from mutagen import flac

from beatscale import read_tag, write_tag

from ..support.frames import id3v1
from .files import (
    FINE,
    assert_refused,
    bpm_of,
    comments,
    ffprobe,
    made,
    random_fields,
    split_comments,
    tagged,
    through_mutagen,
)
from .id3 import frame, tag

COMMENTS = 4


def split(data):
    """The blocks as (kind, content), and the rest."""
    stream, blocks, kind = io.BytesIO(data[data.index(b"fLaC") + 4 :]), [], 0
    while kind < 0x80:
        kind = stream.read(1)[0]
        blocks.append((kind & 0x7F, stream.read(int.from_bytes(stream.read(3), "big"))))
    return blocks, stream.read()


def build(*more):
    (info, *_), frames = split(made("flac"))
    heads = [kind | 0x80 * (n == len(more)) for n, (kind, _) in enumerate([info, *more])]
    blocks = zip(heads, [content for _, content in [info, *more]], strict=True)
    return (
        b"fLaC" + b"".join(bytes([h]) + len(c).to_bytes(3, "big") + c for h, c in blocks) + frames
    )


def test_arbitrary_blocks_and_comments_stay(path):
    rng = random.Random(0)
    for _ in range(40):
        blocks = [
            (rng.choice([1, 2, 3, 5, 6, 99]), rng.randbytes(rng.randrange(99))) for _ in "abc"
        ]
        own = comments(*random_fields(rng)) + rng.randbytes(rng.choice([0, 0, 5]))
        blocks = rng.sample([*blocks, (COMMENTS, own)], rng.randrange(5))
        old = rng.choice([b"", tag(3, tail=bytes(9))]) + build(*blocks) + rng.choice([b"", id3v1()])
        path.write_bytes(old)
        assert write_tag(path, FINE, serato=rng.random() < 0.5) and read_tag(path) == FINE
        (before, frames), (after, new_frames) = split(old), split(new := path.read_bytes())
        if COMMENTS not in dict(before):
            before.insert(1, (COMMENTS, comments(vendor=b"")))
        assert [(k, split_comments(c) if k == COMMENTS else c) for k, c in after] == [
            (k, split_comments(c) if k == COMMENTS else c) for k, c in before
        ]
        assert (new_frames, new.split(b"fLaC")[0]) == (frames, old.split(b"fLaC")[0])


def test_a_picture_and_a_stream_with_no_comments(path):
    picture = flac.Picture()
    picture.mime, picture.data = "image/x-unknown", bytes(200_000)
    tagged(path, build())
    tagged(path, build((6, picture.write())))
    assert flac.FLAC(path).pictures[0].data == picture.data and bpm_of(path) == "120.63"


ID3 = tag(
    3,
    frame(b"TIT2", b"\1" + "曲".encode("utf-16")),
    frame(b"COMM", b"\0engiTunNORM\0 0000"),
    frame(b"COMM", b"\0eng\0Nice"),
    frame(b"TXXX", b"\0replaygain_track_gain\0-3 dB"),
    frame(b"TBPM", b"\x0099"),
)


@pytest.mark.parametrize("blocks", [[], [(COMMENTS, comments())]])
@pytest.mark.parametrize("force", [False, True])
def test_a_leading_id3_tag_is_not_hidden(blocks, force, path):
    path.write_bytes(ID3 + build(*blocks))
    assert write_tag(path, FINE, force=force) and not write_tag(path, FINE, force=force)
    fields = through_mutagen((new := path.read_bytes()).removeprefix(ID3))
    assert new.startswith(ID3) and fields.pop("beatscale")
    assert fields == {
        "title": ["曲"], "comment": ["Nice"], "replaygain_track_gain": ["-3 dB"],
        "bpm": ["120.63" if force else "99"],
    }  # fmt: skip


@pytest.mark.parametrize("version", [3, 4])
def test_ffmpeg_still_shows_every_text_of_a_leading_id3_tag(version, path):
    names = "TIT2 TIT3 TPE3 TPE4 TPUB TSRC TLAN TENC TEXT TSOP TMOO TOPE".split()  # noqa: SIM905
    frames = [frame(name.encode(), b"\0in " + name.encode()) for name in names]
    frames += [
        frame(b"USLT", b"\0eng\0First line\nSecond line"),
        frame(b"USLT", b"\1deu" + "Text\0".encode("utf-16") + "Grüße".encode("utf-16")),
    ]
    path.write_bytes(tag(version, *frames) + build())
    before = ffprobe(path)[0]
    assert len(before) == len(frames) and write_tag(path, FINE) and not write_tag(path, FINE)
    after = ffprobe(path)[0]
    assert after["lyrics"] == "First line\nSecond line;Grüße"
    assert {text for name, text in before.items() if "lyrics" not in name} <= {*after.values()}


def test_but_is_not_mixed_into_comments(path):
    new = tagged(path, ID3 + build((COMMENTS, comments(b"ARTIST=A"))))
    assert through_mutagen(new.removeprefix(ID3)).keys() == {"artist", "bpm", "beatscale"}


@pytest.mark.parametrize(
    ("field", "bpm"), [(b"TEMPO=99.5", None), (b"TEMPO=Fast", "120.63"), (b"Bpm=99", "99")]
)
def test_a_bpm_under_another_name(field, bpm, path):
    new = tagged(path, build((COMMENTS, comments(field))))
    assert field in new and (b"BPM=" in new) == (bpm == "120.63")


def test_changed_audio_makes_the_tag_stale(path):
    new = tagged(path, made("flac"))
    assert read_tag(new + id3v1()) == FINE == read_tag(ID3 + new)
    assert read_tag(new[:-500]) is read_tag(new[:-9000] + bytes(99) + new[-8901:]) is None


REFUSED = {
    "damaged or cut short": lambda: made("flac")[:60],
    "more than one block": lambda: build((COMMENTS, comments()), (COMMENTS, comments())),
    "comments state a wrong size": lambda: build((COMMENTS, comments(b"A=b")[:-1])),
    "no audio frame follows": lambda: build((6, bytes(9))).replace(
        b"\x86\0\0\x09", b"\x86\0\0\x05"
    ),
    "limit of 16 MiB": lambda: build((COMMENTS, comments(bytes(2**24 - 99)))),
    "limit of 100,000": lambda: build((COMMENTS, comments(*[b""] * 100_001))),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause, path):
    assert_refused(path, REFUSED[cause](), cause)
