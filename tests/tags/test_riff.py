import io
import random
import struct

import pytest
import soundfile

from beatscale import FormatError, read_tag, write_tag

from ..support.frames import id3v1
from .files import FINE, assert_refused, bpm_of, ffprobe, made, tagged, through_mutagen
from .id3 import foreign, frame, parse, tag

ORDERS = {b"RIFF": "<", b"FORM": ">"}


def split(data):
    """The chunks as (name, content), by the standard's letter, and what follows the whole."""
    layout = ORDERS[data[:4]] + "4sI"
    end, position, chunks = 8 + struct.unpack_from(layout, data)[1], 12, []
    while position < end:
        name, size = struct.unpack_from(layout, data, position)
        chunks.append((name, data[position + 8 :][:size]))
        position += 8 + size + size % 2
    assert position == end <= len(data)
    return chunks, data[end:]


def pack(chunks, order="<", pad=b"\0"):
    return b"".join(
        struct.pack(f"{order}4sI", n, len(c)) + c + pad * (len(c) % 2) for n, c in chunks
    )


def build(suffix, chunks, pad=b"\0"):
    head = made(suffix)[:12]
    return pack([(head[:4], head[8:] + pack(chunks, ORDERS[head[:4]], pad))], ORDERS[head[:4]], b"")


def bare(suffix):
    return [c for c in split(made(suffix))[0] if c[0] in (b"fmt ", b"data", b"COMM", b"SSND")]


@pytest.mark.parametrize("suffix", ["wav", "aiff"])
def test_arbitrary_chunks_stay(suffix, path):
    rng = random.Random(suffix)
    for _ in range(40):
        chunks, names = bare(suffix), [b"bext", b"cue ", b"LIST", b"JUNK", b"APPL", b"(c) "]
        own = tag(rng.choice([3, 4]), frame(b"PRIV", rng.randbytes(rng.randrange(99))))
        more = [(name, rng.randbytes(rng.randrange(9))) for name in names]
        more.append((rng.choice([b"id3 ", b"ID3 "]), own + bytes(rng.randrange(3))))
        for chunk in rng.sample(more, rng.randrange(8)):
            chunks.insert(rng.randrange(len(chunks) + 1), chunk)
        junk = rng.choice([b"", id3v1(), b"TAGA" + bytes(124), b"\1\2\3", tag(3, tail=bytes(9))])
        path.write_bytes(build(suffix, chunks, rng.choice([b"\0", b"\0", b"", b"\xff"])) + junk)
        assert write_tag(path, FINE, serato=False) and read_tag(path) == FINE
        after, rest = split(path.read_bytes())
        (place,) = [n for n, (name, _) in enumerate(after) if name.lower() == b"id3 "]
        name, ours = after[place][0], parse(after[place][1])
        if b"(c) " in dict(chunks):  # its text is copied into the tag
            ours = ours._replace(frames=[f for f in ours.frames if not f.startswith(b"TCOP")])
        if more[-1] in chunks:
            assert (name, ours._replace(frames=foreign(ours.frames))) == (
                chunks[place][0], parse(chunks.pop(place)[1])
            )  # fmt: skip
        assert (after[:place] + after[place + 1 :], rest) == (chunks, junk)


INFO = b"INFO" + pack([(b"INAM", "曲\0".encode()), (b"IART", b"Bj\xf6rk\0"), (b"IBPM", b"99\0")])
TEXTS = {
    "wav": [(b"LIST", INFO + pack([(b"ICOP", b"Her")]))],
    "aiff": [(b"NAME", "曲".encode()), (b"AUTH", b"Bj\xf6rk"), (b"(c) ", b"Her")],
}


@pytest.mark.parametrize("suffix", TEXTS)
def test_the_formats_own_texts_are_not_hidden(suffix, path):
    path.write_bytes(build(suffix, TEXTS[suffix] + bare(suffix)))
    write_tag(path, FINE)
    tags = through_mutagen(path.read_bytes())
    assert (tags["TIT2"], tags["TPE1"], tags["TCOP"]) == ("曲", "Björk", "Her")
    assert bpm_of(path) == ("99" if suffix == "wav" else "121")
    write_tag(path, FINE, force=True)
    assert bpm_of(path) == "121" and not write_tag(path, FINE, force=True)


def test_nor_is_a_leading_id3_tag(path):
    leading = tag(3, frame(b"TIT2", b"\0Title"))
    path.write_bytes(leading + build("wav", bare("wav")))
    write_tag(path, FINE)
    assert through_mutagen(path.read_bytes().removeprefix(leading))["TIT2"] == "Title"
    assert ffprobe(path)[0]["title"] == "Title"


@pytest.mark.parametrize("error", [-36, -8, 8, 10**6])
def test_a_wrong_size_of_the_whole_is_put_right(error, path):
    old = made("wav")
    new = tagged(path, old[:4] + struct.pack("<I", len(old) - 8 + error) + old[8:])
    assert split(new)[0][:-1] == split(old)[0] and bpm_of(path) == "121"


def test_an_empty_id3_chunk_and_zeros_inside_the_whole(path):
    tagged(path, build("wav", [*bare("wav"), (b"id3 ", b"")]))
    assert bpm_of(path) == "121"
    new = tagged(path, build("wav", [*bare("wav"), (bytes(4), bytes(6))]))
    assert [name for name, _ in split(new)[0]] == [b"fmt ", b"data", b"id3 ", bytes(4)]


@pytest.mark.parametrize(
    "kind",
    ["RF64 PCM_16", "WAVEX PCM_24", "WAV PCM_U8", "WAV PCM_16 BIG", "WAV GSM610", "AIFF FLOAT"],
)
def test_what_libsndfile_writes(kind, path):
    samples, rate = soundfile.read(io.BytesIO(made("wav")), 9901)
    format, *details = kind.split()
    soundfile.write(old := io.BytesIO(), samples, rate, *details, format=format)
    new = tagged(path, old.getvalue())
    before, after = (soundfile.read(io.BytesIO(data))[0] for data in (old.getvalue(), new))
    assert before.tolist() == after.tolist()
    if format == "RF64":
        assert struct.unpack_from("<I12xQ", new, 4) == (2**32 - 1, len(new) - 8)


def test_mp3_in_wav(path):
    old = made("wav", "-c:a libmp3lame")
    assert [c for c in split(tagged(path, old))[0] if c[0] != b"id3 "] == split(old)[0]


def test_another_rate_or_other_samples_make_the_tag_stale(path):
    new = tagged(path, made("wav"))
    assert read_tag(new.replace(struct.pack("<I", 16000), struct.pack("<I", 8000), 1)) is None
    assert read_tag(new[:9000] + bytes(99) + new[9099:]) is None


def sized(size):
    head, _, rest = made("wav").partition(b"data")
    return head + b"data" + struct.pack("<I", size) + rest[4:]


REFUSED = {
    "never finished": lambda: sized(0),
    "was never finished": lambda: sized(2**32 - 1),
    "header was never finished": lambda: sized(1000) + bytes(99_999),
    "is cut short": lambda: made("aiff")[:9999],
    "holds no ID3v2 tag": lambda: build("wav", [*bare("wav"), (b"id3 ", b"something")]),
    "chunk is cut short": lambda: made("aiff")[:-9],
    "behind damage": lambda: build("wav", [*bare("wav"), (bytes(4), b""), (b"id3 ", tag(3))]),
    "10,000 chunks": lambda: build("wav", bare("wav") + [(b"JUNK", b"")] * 10_000),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause, path):
    assert_refused(path, REFUSED[cause](), cause)


def test_a_file_with_no_room_under_4_gib(path):
    size = 2**32 - 100
    with path.open("wb") as file:  # sparse
        file.write(b"RIFF" + struct.pack("<I", size + 36) + b"WAVE" + pack(bare("wav")[:1]))
        file.write(b"data" + struct.pack("<I", size))
        file.truncate(size + 44)
    with pytest.raises(FormatError, match="limit of 4 GiB"):
        write_tag(path, FINE)
    path.unlink()
