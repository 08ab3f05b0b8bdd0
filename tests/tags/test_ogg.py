import contextlib
import io
import itertools
import random

import pytest
from mutagen.ogg import OggPage

from beatscale import read_tag, write_tag

from ..support.frames import id3v1
from .files import (
    FINE,
    assert_refused,
    bpm_of,
    comments,
    long_result,
    made,
    random_fields,
    split_comments,
    tagged,
)

SIGNATURES = {"ogg": b"\3vorbis", "opus": b"OpusTags"}


def pages_of(data):
    """Writing a page works its checksum out anew, so this checks them all."""
    stream, pages = io.BytesIO(data), []
    with contextlib.suppress(EOFError):
        while True:
            pages.append(OggPage(stream))
    assert b"".join(page.write() for page in pages) == data
    return pages


def split(data):
    """The header packets and the audio's pages of one stream, whose numbering is checked."""
    pages = pages_of(data)
    assert [page.sequence for page in pages] == list(range(len(pages)))
    assert all(a.complete != b.continued for a, b in itertools.pairwise(pages))
    audio = [page for page in pages if page.position > 0]
    return OggPage.to_packets(pages[: -len(audio)], strict=True), audio


def build(suffix, content, page_bytes=4096):
    (head, _, *setup), audio = split(made(suffix))
    first = pages_of(made(suffix))[0]
    packets = [SIGNATURES[suffix] + content, *setup]
    pages = [first, *OggPage.from_packets(packets, 1, page_bytes, 0), *audio]
    for number, page in enumerate(pages):
        page.sequence, page.serial = number, first.serial
    assert first.packets == [head]
    return b"".join(page.write() for page in pages)


def with_cover(suffix):
    return build(suffix, comments(b"TITLE=T", b"COVERART=" + b"A" * 200_000) + b"\1", 64_000)


@pytest.mark.parametrize("suffix", SIGNATURES)
def test_arbitrary_comments_on_any_pages_stay(suffix, path):
    rng, changes = random.Random(suffix), set()
    for _ in range(8):
        content = comments(*random_fields(rng)) + b"\1" + rng.randbytes(rng.choice([0, 0, 300]))
        path.write_bytes(old := build(suffix, content, rng.choice([600, 4096, 60_000])))
        headers, audio = split(old)
        for beats in rng.sample([0, 1, 30, 1500, 30_000], 3):
            count = len(pages_of(path.read_bytes()))
            assert write_tag(path, result := long_result(beats)) and read_tag(path) == result
            (head, own, *setup), new_audio = split(new := path.read_bytes())
            assert [head, *setup] == [headers[0], *headers[2:]]
            assert split_comments(own.removeprefix(SIGNATURES[suffix])) == split_comments(content)
            assert [(p.position, p.packets, p.last) for p in new_audio] == [
                (p.position, p.packets, p.last) for p in audio
            ]
            changes.add((added := len(pages_of(new)) - count) and added // abs(added))
    assert changes >= {0, 1}


@pytest.mark.parametrize("suffix", SIGNATURES)
def test_the_audios_pages_are_not_touched_where_the_comments_fit(suffix, path):
    audio = b"".join(page.write() for page in split(made(suffix))[1])
    assert tagged(path, made(suffix), long_result(1500)).endswith(audio)


def test_comments_that_shrink_to_fewer_segments_than_they_had_pages(path):
    path.write_bytes(build("opus", comments(b"BEATSCALE=" + bytes(50_000)), 600))
    before = len(pages_of(path.read_bytes()))
    assert len(pages_of(new := tagged(path, path.read_bytes()))) < before and split(new)


@pytest.mark.parametrize("suffix", SIGNATURES)
def test_cover_art_and_a_second_link_with_the_same_serial_number(suffix, path):
    path.write_bytes(with_cover(suffix) + (link := made(suffix, start=3)) + id3v1())
    result = long_result(30_000)
    assert write_tag(path, result) and read_tag(path) == result
    new = path.read_bytes()
    first = new.removesuffix(link + id3v1())
    assert split(first) and read_tag(first) is None and read_tag(first + link) == result
    tagged(path, with_cover(suffix), result)
    assert bpm_of(path) == "120.63"


def test_audio_beside_a_video(path):
    old = made("ogv", "-f lavfi -i testsrc=s=32x32 -c:a libvorbis")
    new = tagged(path, old, long_result(30_000))
    video = pages_of(old)[0].serial
    assert [p for p in pages_of(new) if p.serial == video] == [
        p for p in pages_of(old) if p.serial == video
    ]


def test_new_pages_around_the_same_audio_leave_it_current(path):
    pages = pages_of(tagged(path, made("opus")))
    twin = pages_of(path.read_bytes())[2]
    twin.packets, twin.position, pages[2].packets = twin.packets[:1], 960, twin.packets[1:]
    pages.insert(2, twin)
    for number, page in enumerate(pages):
        page.sequence = number
    assert read_tag(b"".join(page.write() for page in pages)) == FINE
    pages[-1].position -= 100
    assert read_tag(b"".join(page.write() for page in pages)) is None


def test_a_damaged_page_is_not_given_a_new_checksum(path):
    last = split(made("opus"))[1][-1].write()
    broken = last[:-1] + bytes([last[-1] ^ 1])
    path.write_bytes(made("opus").replace(last, broken))
    assert write_tag(path, long_result(30_000)) and path.read_bytes().endswith(broken)


def skeleton():
    page = OggPage()
    page.packets, page.first, page.serial = [b"fishead\0\4\0" + bytes(70)], True, 77
    return page.write()


REFUSED = {
    "headers are damaged": lambda: made("opus").replace(b"Artist", b"artist"),
    "cut short": lambda: with_cover("ogg")[:99_999],
    "comments state a wrong size": lambda: build("opus", comments(b"A=b")[:-1]),
    "Skeleton index": lambda: skeleton() + made("ogg"),
    "no Vorbis, Opus or FLAC": lambda: made("spx", ""),
    "no audio": lambda: b"".join(page.write() for page in pages_of(made("opus"))[:2]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause, path):
    assert_refused(path, REFUSED[cause](), cause)
