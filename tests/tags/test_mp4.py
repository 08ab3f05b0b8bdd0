import random
import struct

import pytest
from mutagen.mp4 import MP4

from beatscale import BeatscaleError, read_tag, write_tag

from ..support.frames import id3v1
from ..support.tools import reference
from .files import (
    FINE,
    NAMES,
    assert_refused,
    bpm_of,
    ffprobe,
    long_result,
    made,
    tagged,
    through_ffmpeg,
    through_mutagen,
)
from .id3 import tag

VIDEO = "-f lavfi -i testsrc=s=32x32 -c:v mpeg4"
FRAGMENTS = "-frag_duration 300000 -movflags"
LAYOUTS = {
    "index first": ("m4a", f"{NAMES} -movflags +faststart"),
    "ALAC": ("m4a", "-c:a alac -movflags +faststart"),
    "video": ("mp4", f"{VIDEO} -movflags +faststart"),
    "fragments": ("mp4", f"{VIDEO} {FRAGMENTS} +empty_moov"),
    "fragments after packets": ("m4a", f"{FRAGMENTS} +frag_keyframe"),
    "DASH": ("m4a", f"{FRAGMENTS} +dash+global_sidx"),
    "QuickTime": ("mov", f"{NAMES} -movflags +faststart"),
    "keys": ("m4a", f"{NAMES} -metadata own=x -movflags +use_metadata_tags+faststart"),
}
HANDLER = struct.pack(">I4s8x4s13x", 33, b"hdlr", b"mdir")
LINK = struct.pack(">I4s4xII4s4x4s", 32, b"dref", 1, 16, b"url ", b"a.b")


def box(name, *parts, wide=False):
    content = b"".join(parts)
    if wide:
        return struct.pack(">I4sQ", 1, name, len(content) + 16) + content
    return struct.pack(">I4s", len(content) + 8, name) + content


def split(data):
    """Boxes as (name, content), which must fill the data but for four closing zeros."""
    found = []
    while data not in (b"", bytes(4)):
        size, name = struct.unpack_from(">I4s", data)
        skip, size = (16, struct.unpack_from(">Q", data, 8)[0]) if size == 1 else (8, size)
        assert skip <= size <= len(data)
        found.append((name, data[skip:size]))
        data = data[size:]
    return found


def child(data, *names):
    for name in names:
        data = next(content for its_name, content in split(data) if its_name == name)
    return data


def build(*extra, first=True, co64=False, wide=False, offset=None):
    """The sample's track and packets, with other boxes in the movie box."""
    top = dict(split(made("m4a")))

    def rebuilt(name, content, start):
        if name == b"stco":
            assert content[4:8] == b"\0\0\0\1"
            return box(*(b"co64", content[:8], bytes(4)) if co64 else (name, content[:8]), start)
        if name in (b"trak", b"mdia", b"minf", b"stbl"):
            return box(name, *(rebuilt(*inner, start) for inner in split(content)))
        return box(name, content) * (name != b"udta")

    def movie(start):
        parts = [rebuilt(*inner, struct.pack(">I", start)) for inner in split(top[b"moov"])]
        return box(b"moov", *parts, *extra, wide=wide)

    head, data = box(b"ftyp", top[b"ftyp"]), box(b"mdat", top[b"mdat"])
    index = movie(offset or len(head) + 8 + len(movie(0)) * first)
    return head + (index + data if first else data + index)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_packet_is_still_found(name, path):
    old = made(*LAYOUTS[name])
    tagged(path, tagged(path, old, long_result(3000)), force=True)  # it grows, and shrinks
    assert bpm_of(path) == "120.63"
    media = [[c for n, c in split(data) if n == b"mdat"] for data in (old, path.read_bytes())]
    assert media[0] == media[1]


def test_the_table_for_seeking_still_leads_to_the_fragments(path):
    new = tagged(path, made(*LAYOUTS["fragments"]))
    tables = [content for name, content in split(child(new, b"mfra")) if name == b"tfra"]
    offsets = [row[0] for table in tables for row in struct.iter_unpack(">8xQ3x", table[16:])]
    assert len(offsets) > 5 and {new[offset + 4 : offset + 8] for offset in offsets} == {b"moof"}


def test_chapters(path, tmp_path_factory):
    text = tmp_path_factory.mktemp("chapters") / "chapters.txt"
    text.write_text(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=1\ntitle=One\n")
    path.write_bytes(old := made("m4b", f"-i {text} -map_chapters 1 -movflags +faststart"))
    before = ffprobe(path)[1]
    tagged(path, old)
    assert before[0]["tags"] == {"title": "One"} and ffprobe(path)[1] == before


def test_arbitrary_boxes_stay(path):
    rng, sound = random.Random(0), through_ffmpeg(build())[0]

    def some(*names):
        chosen = rng.choices(names, k=rng.randrange(3))
        return [(name, box(b"xtra", rng.randbytes(rng.randrange(40)))) for name in chosen]

    def nest(name, boxes, head=b"", tail=b""):
        return box(name, head, *(box(*b) for b in boxes), tail, wide=rng.random() < 0.2)

    for _ in range(40):
        depth, version = rng.randrange(4), rng.choice([b"", bytes(4), bytes(4)])
        items = some(b"\xa9xyz", b"----", b"free", b"\0\0\0\1") * (depth > 2)
        in_meta, in_udta = some(b"free", b"Xtra") * (depth > 1), some(b"name") * (depth > 0)
        meta = nest(b"meta", in_meta, version + HANDLER + nest(b"ilst", items) * (depth > 2))
        udta = nest(b"udta", in_udta, meta * (depth > 1), rng.choice([b"", bytes(4)]))
        flags = {name: rng.random() < 0.5 for name in ("first", "co64", "wide")}
        old, junk = build(udta * (depth > 0), **flags), rng.choice([b"", id3v1(), b"\1\2"])
        path.write_bytes(old + junk)
        assert write_tag(path, FINE) and read_tag(path) == FINE
        new = path.read_bytes()
        assert new.endswith(junk)
        new = new.removesuffix(junk)
        assert through_ffmpeg(new)[0] == sound
        (_, meta), *others = split(child(new, b"moov", b"udta"))
        meta = meta[len(version) if depth > 1 else 4 :]
        assert others == in_udta
        assert [b for b in split(meta) if b[0] not in (b"hdlr", b"ilst")] == in_meta
        assert split(child(meta, b"ilst"))[:-3] == items


def test_a_meta_box_of_another_kind_is_left_alone(path):
    other = box(b"meta", bytes(4), HANDLER.replace(b"mdir", b"ID32"), box(b"ID32", bytes(6)))
    assert other in tagged(path, build(box(b"udta", other))) and bpm_of(path) == "120.63"


def test_an_index_that_states_no_size_and_a_leading_tag(path):
    old = build(first=False)
    place = old.rindex(b"moov") - 4
    assert split(tagged(path, old[:place] + bytes(4) + old[place + 4 :]))
    path.write_bytes(tag(3, tail=bytes(99)) + build())
    assert write_tag(path, FINE)
    assert through_ffmpeg(path.read_bytes()[109:])[0] == through_ffmpeg(build())[0]


def test_the_packets_and_the_edits_make_it_stale_but_not_their_place(path):
    new = tagged(path, made("m4a"))
    assert read_tag(build(box(b"udta", child(new, b"moov", b"udta")), co64=True)) == FINE
    edits = child(new, b"moov", b"trak", b"edts", b"elst")
    assert read_tag(new.replace(edits, edits[:14] + b"\x20" + edits[15:])) is None
    assert read_tag(new[:4000] + bytes(9) + new[4009:]) is None


FREE_FORM_BPM = "----:com.apple.iTunes:BPM"


def save(path, **items):
    file = MP4(path)
    file.update(items)
    file.save()


@pytest.mark.parametrize("whole", [60, 120, 122])
def test_our_free_form_bpm_gives_way_to_a_changed_tmpo(whole, path):
    """Mixxx prefers the free-form item, and iTunes changes only `tmpo`."""
    tagged(path, made("m4a"))
    save(path, tmpo=[whole])
    assert write_tag(path, FINE) and not write_tag(path, FINE)
    assert MP4(path)["tmpo"] == [whole] and FREE_FORM_BPM not in MP4(path)
    assert write_tag(path, FINE, force=True)
    assert (MP4(path)["tmpo"], bpm_of(path)) == ([121], "120.63")


@pytest.mark.parametrize("whole", [60, 121])
def test_a_free_form_bpm_that_is_not_ours_stays(whole, path):
    tagged(path, made("m4a"))
    save(path, tmpo=[whole], **{FREE_FORM_BPM: [b"90.5"]})
    write_tag(path, FINE)
    assert (MP4(path)["tmpo"], bpm_of(path)) == ([whole], "90.5")


def test_the_grid_is_wrapped_and_one_on_a_single_line_is_the_same_grid(path):
    name = "----:com.serato.dj:beatgrid"
    tagged(path, made("m4a"), serato=True)
    first, *rest = MP4(path)[name][0].split(b"\n")
    assert len(first) == 72 and rest
    save(path, **{name: [b"".join([first, *rest])]})
    assert not write_tag(path, FINE, serato=True, force=True)


def too_far():
    """A second track's chunk lies just under 4 GiB."""
    return build(box(b"trak", child(build(offset=2**32 - 9), b"moov", b"trak")))


REFUSED = {
    "no index": lambda: made("m4a")[:5000],
    "index is cut short": lambda: made("m4a")[:-9],
    "udta box states a wrong size": lambda: build(box(b"udta", box(b"name", b"text")[:-1])),
    "second movie box": lambda: build() + box(b"moov"),
    "table of items": lambda: build() + box(b"meta", bytes(4), box(b"iloc")),
    "segment index": lambda: build(first=False).replace(b"mdat", b"sidx"),
    "another file": lambda: build(box(b"trak", box(b"mdia", box(b"minf", box(b"dinf", LINK))))),
    "encrypted": lambda: build().replace(b"mp4a", b"drms"),
    "no audio": lambda: build().replace(b"soun", b"vide"),
    "damaged fragment": lambda: made(*LAYOUTS["fragments"]).replace(b"mdat", bytes(4), 1),
    "4 GiB": too_far,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause, path):
    assert_refused(path, REFUSED[cause](), cause)


def test_users_files_are_tagged_intact_or_refused(path):
    originals, refused = sorted(reference("aac/wild").glob("*.m4?")), []
    for original in originals:
        path.write_bytes(old := original.read_bytes())
        try:
            write_tag(path, FINE)
        except BeatscaleError:
            refused.append(original.name)
            assert path.read_bytes() == old
            continue
        new = path.read_bytes()
        assert read_tag(new) == FINE
        assert through_ffmpeg(new, decode=False)[0] == through_ffmpeg(old, decode=False)[0]
        before, after = through_mutagen(old), through_mutagen(new)
        assert all(after[name] == value for name, value in before.items() if value != [0])
    assert refused == ["issue-133.m4a", "issue-387.m4a"]  # their audio was cut out
