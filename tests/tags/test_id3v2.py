"""Every frame that is not ours stays byte for byte, or the file is refused and left alone."""

import dataclasses
import io
import random
import zlib

import pytest
from mutagen import id3

from beatscale import FormatError, read_tag, write_tag

from ..support.frames import apev2, id3v1, id3v2, junk, lyrics3, patch, syncsafe
from .id3 import (
    AUDIO,
    EXTENDED,
    FOOTER,
    RESULT,
    UNSYNCHRONISED,
    extended_header,
    foreign,
    frame,
    is_grid,
    parse,
    stuff,
    tag,
)

NAMES = [b"TIT2", b"TPE1", b"TSA ", b"TSP ", b"GEOB", b"GEOB", b"APIC", b"PRIV", b"XYZ9", b"COM\0"]
TITLE = frame(b"TIT2", b"\0A title")


def random_frame(rng, version, safe, stuff_all):
    size = rng.choice([0, 1, 9, 127, 128, 255, 256, rng.randrange(2000)])
    content = bytes(rng.choice([0, 0xFF, 0xE0, rng.randrange(256)]) for _ in range(size))
    if version == 2:
        return frame(rng.choice(NAMES)[:3], content)
    # Any mixture of the flags for status, grouping, compression, encryption and so on.
    flags = rng.getrandbits(16) & (0xE0E0 if version == 3 else 0x704F) if rng.random() < 0.5 else 0
    if version == 4 and (stuff_all or flags & 2):
        content, flags = stuff(content), flags | 2
    return frame(rng.choice(NAMES), content, flags, safe)


@pytest.mark.parametrize(("version", "plain"), [(2, True), (3, True), (4, False), (4, True)])
def test_arbitrary_frames_stay(version, plain, path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    rng, refused, rounds = random.Random(version + 10 * plain), 0, 100
    for _ in range(rounds):
        flags = rng.getrandbits(8) & {2: 0x80, 3: 0xE0, 4: 0xF0}[version]
        frames = [
            random_frame(rng, version, not plain, flags & UNSYNCHRONISED)
            for _ in range(rng.randrange(8))
        ]
        frames += frames[:1] * rng.randrange(2)
        if version == 4 and plain:  # where every frame is short, nothing shows the convention
            frames.insert(0, frame(b"TALB", b"\0" + b"a" * rng.randrange(128, 999)))
            frames.insert(1, TITLE)
        tail = rng.choice([b"", bytes(3), bytes(700), bytes(20) + TITLE, bytes(11) + b"left over"])
        tail, crc = b"" if flags & FOOTER else tail, rng.random() < 0.5
        rest = rng.choice([b"", tag(3, TITLE)]) + AUDIO
        rest += rng.choice([b"", apev2(b"x"), lyrics3() + id3v1(), tag(4, TITLE, flags=FOOTER)])
        old = tag(version, *frames, flags=flags, tail=tail, crc=crc) + rest
        path.write_bytes(old)
        try:
            assert write_tag(path, RESULT)
        except FormatError:
            refused += 1
            assert path.read_bytes() == old
            continue
        new = parse(path.read_bytes(), plain)
        kept = foreign(new.frames)
        if rest.endswith(id3v1()):  # its fields may have been carried over, to the front
            kept = kept[len(kept) - len(frames) :]
        assert (new.head, kept, new.tail, new.rest) == (old[:6], frames, tail, rest)
        if flags & EXTENDED:
            assert new.extended == extended_header(version, b"".join(new.frames), tail, crc)
        assert sum(map(is_grid, new.frames)) == 1 and read_tag(path) == RESULT
        assert not write_tag(path, RESULT)
    assert refused <= rounds // 50


OBJECT = b"\0a/b\0\0Serato Markers2\0\x01\x01"
TAGS = {
    "2.2": tag(2, frame(b"TT2", b"\0A title"), frame(b"XYZ", b"odd"), frame(b"GEO", OBJECT)),
    "2.3": id3v2(junk(3000)),
    "2.3, old and odd fields": tag(
        3, TITLE, frame(b"TYER", b"\x001999"), frame(b"TPE1", b"\0A\0B"), frame(b"XYZW", b"odd"),
        frame(b"GEOB", OBJECT), frame(b"TSA ", b"\0sorted"),
    ),
    "2.3, unsynchronised": tag(3, TITLE, frame(b"TALB", b"\0\xff\xe0"), flags=UNSYNCHRONISED),
    "2.3, compressed": tag(
        3, TITLE, frame(b"TALB", b"\0\0\0\2" + zlib.compress(b"\0A"), flags=0x80)
    ),
    "2.3, with a CRC": tag(3, TITLE, flags=EXTENDED, crc=True, tail=bytes(99)),
    "2.3, with a last frame that is too long": tag(3, TITLE, frame(b"TALB", b"\0Album")[:-2]),
    "2.4": id3v2(junk(3000), version=4, padding=500),
    "2.4, unsynchronised": tag(4, TITLE, flags=UNSYNCHRONISED),
    "2.4, with a CRC": tag(4, TITLE, flags=EXTENDED, crc=True, tail=bytes(99)),
    "2.4, with a footer": id3v2(b"picture", version=4, footer=True),
    "2.4, with plain sizes": tag(4, frame(b"TALB", b"\0" + b"a" * 300), TITLE),
    "2.4, with leftovers in its padding": tag(
        4, TITLE, frame(b"PRIV", b"a\0" + b"b" * 300, safe=True), tail=bytes(20) + b"x" + bytes(999)
    ),
}  # fmt: skip


def fields(data):
    frames = id3.ID3(io.BytesIO(data), translate=False, load_v1=False)
    return {key: value for key, value in frames.items() if key not in ("TBPM", "GEOB:beatscale")}


@pytest.mark.parametrize("name", TAGS)
def test_other_programs_read_the_old_fields_and_ours(name, path, probe):
    rest = AUDIO + apev2(b"picture") + id3v1()
    path.write_bytes(TAGS[name] + rest)
    before = probe(path)
    assert write_tag(path, RESULT)
    data, frames = path.read_bytes(), id3.ID3(path)
    assert data.endswith(rest) and data[:6] == TAGS[name][:6]
    assert fields(data) == fields(TAGS[name]) != {}
    assert str(frames["TBPM"]) == "120" and frames["GEOB:beatscale"].data.endswith(b"}")
    assert before["title"] == "A title"
    assert probe(path) == {**before, "TBP" if name == "2.2" else "TBPM": "120"}
    assert read_tag(path) == RESULT and list(path.parent.iterdir()) == [path]


def test_sizes_that_count_the_zeros_of_unsynchronisation(path):
    frames = frame(b"TIT2", stuff(b"\0\xff\xe0\xff\xe0")) + frame(b"TBPM", b"\x0099")
    path.write_bytes(patch(tag(3, frames), 5, b"\x80") + AUDIO)
    write_tag(path, RESULT)
    assert frames in path.read_bytes() and path.read_bytes().count(b"TBPM") == 1


@pytest.mark.parametrize(
    ("version", "flags", "wrap"),
    [
        (3, 0xA0, lambda c: len(c).to_bytes(4, "big") + b"\x81" + zlib.compress(c)),
        (4, 0x4B, lambda c: stuff(b"\x81" + syncsafe(len(c)) + zlib.compress(c))),
    ],
)
def test_our_frame_is_known_however_another_tagger_stores_it(version, flags, wrap, path):
    write_tag(path, RESULT)
    data = id3.ID3(path)["GEOB:beatscale"].data
    content = b"\1application/json\0" + "\0".encode("utf-16") + "beatscale\0".encode("utf-16")
    alike = frame(b"GEOB", b"\0text/plain\0\0beatscale\0someone else's")
    ours = frame(b"GEOB", wrap(content + data), flags, safe=version == 4)
    path.write_bytes(tag(version, alike, ours) + AUDIO)
    assert read_tag(path) == RESULT
    write_tag(path, other := dataclasses.replace(RESULT, meter=3))
    assert foreign(parse(path.read_bytes()).frames) == [alike] and read_tag(path) == other


RESTRICTED = b"\0\0\0\x08\x01\x10\x01\xc0"  # an extended header: at most 32 frames and 4 KiB
REFUSED = {
    "is CAF": b"caff" + bytes(99),
    "FLAC metadata is damaged": b"fLaC" + bytes(99),
    "states a wrong size": id3v2(size_error=900) + AUDIO,
    "a wrong size": id3v2(b"x" * 99, size_error=-9) + AUDIO,
    "wrong size": patch(tag(4, TITLE), 5, bytes([FOOTER])) + AUDIO,
    "unknown version 2.5": tag(5, TITLE) + AUDIO,
    "compressed": patch(tag(2, frame(b"TT2", b"\0A")), 5, b"\x40") + AUDIO,
    "its own CRC": tag(3, TITLE, flags=EXTENDED, crc=True).replace(b"title", b"TITLE") + AUDIO,
    "extended header": patch(tag(3, b"\0\0\1\0" + TITLE), 5, bytes([EXTENDED])) + AUDIO,
    "restricts itself": patch(tag(4, RESTRICTED, TITLE * 31), 5, bytes([EXTENDED])) + AUDIO,
    "100,000 frames": tag(2, frame(b"XYZ", b"") * 100_001) + AUDIO,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_tagged_safely_is_left_alone(cause, path):
    path.write_bytes(REFUSED[cause])
    with pytest.raises(FormatError, match=rf"song\.mp3: .*{cause}"):
        write_tag(path, RESULT)
    assert path.read_bytes() == REFUSED[cause] and list(path.parent.iterdir()) == [path]


def test_a_damaged_tag_loses_no_byte(path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    rng, written = random.Random(0), 0
    for _ in range(300):
        old = rng.choice([data for data in TAGS.values() if not data[5] & (EXTENDED | FOOTER)])
        old = patch(old, rng.randrange(3, min(len(old), 60)), rng.randbytes(1))
        path.write_bytes(old + AUDIO)
        try:
            written += write_tag(path, RESULT)
        except FormatError:
            assert path.read_bytes() == old + AUDIO
        else:
            assert old[10:].rstrip(b"\0") in path.read_bytes() and path.read_bytes().endswith(AUDIO)
    assert written > 200
