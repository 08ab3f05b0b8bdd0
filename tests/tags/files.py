"""Short files of each format, and what FFmpeg and mutagen make of them. No code of the package."""

import dataclasses
import functools
import hashlib
import io
import json
import struct
import tempfile
from pathlib import Path

import av
import mutagen
import numpy as np
import pytest

from beatscale import FormatError, read_tag, write_tag

from ..support.tools import EXAMPLE, run
from .id3 import RESULT

ANY_TAGS = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
FINE = dataclasses.replace(RESULT, tempo=120.634)
NAMES = "-metadata title=Tïtle -metadata artist=Artist"
FORMATS = {
    "flac": "", "m4a": "", "ogg": "-c:a libvorbis", "opus": "", "oga": "-c:a flac",
    "aiff": "-write_id3v2 1", "wav": "",
}  # fmt: skip


@functools.cache
def made(suffix, options=None, start=0):
    """A second and a half of the example."""
    options = f"{FORMATS[suffix]} {NAMES}" if options is None else options
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, f"out.{suffix}")
        common = "-t 1.5 -ar 16000 -ac 1 -fflags +bitexact -flags +bitexact"
        run("ffmpeg", "-ss", start, "-i", EXAMPLE, *options.split(), *common.split(), out)
        return out.read_bytes()


def through_ffmpeg(data, decode=True):
    """A digest of every packet with its time, and of the decoded sound; and the metadata."""
    digest, samples = hashlib.md5(), 0
    with av.open(io.BytesIO(data), **ANY_TAGS) as file:
        metadata = file.metadata | file.streams.audio[0].metadata
        for packet in file.demux():
            digest.update(b"%a" % packet.pts + bytes(packet))
            for frame in packet.decode() if decode and packet.stream.type == "audio" else ():
                digest.update(frame.to_ndarray().tobytes())
                samples += frame.samples
    assert samples or not decode
    return digest.hexdigest(), {name.lower(): text for name, text in metadata.items()}


def ffprobe(path):
    shown = run("ffprobe", "-show_format", "-show_streams", "-show_chapters", "-of", "json", path)
    shown = json.loads(shown)
    tags = shown["format"].get("tags", {}) | shown["streams"][0].get("tags", {})
    return {name.lower(): text for name, text in tags.items()}, shown["chapters"]


def through_mutagen(data):
    return dict(mutagen.File(io.BytesIO(data)).tags or {})


def bpm_of(path):
    """The field that Mixxx prefers in each format."""
    tags = through_mutagen(path.read_bytes())
    for name in ("bpm", "TBPM", "----:com.apple.iTunes:BPM"):
        if name in tags:
            (value,) = tags[name]
            return value.decode() if isinstance(value, bytes) else value
    return None


def tagged(path, old, result=FINE, **options):
    """Tag the bytes `old`, check all that FFmpeg saw in them, and give the new ones."""
    path.write_bytes(old)
    assert write_tag(path, result, **options) and read_tag(path) == result
    assert not write_tag(path, result, **options)
    new = path.read_bytes()
    (sound, fields), (new_sound, new_fields) = through_ffmpeg(old), through_ffmpeg(new)
    fields.pop("beatscale", None)
    assert new_sound == sound and fields.items() <= new_fields.items()
    return new


def assert_refused(path, old, cause):
    path.write_bytes(old)
    with pytest.raises(FormatError, match=f"{path.name}: .*{cause}"):
        write_tag(path, FINE)
    assert path.read_bytes() == old and list(path.parent.iterdir()) == [path]
    assert read_tag(path) is None


def comments(*fields, vendor=b"a vendor"):
    parts = [struct.pack("<I", len(part)) + part for part in (vendor, *fields)]
    return b"".join([parts[0], struct.pack("<I", len(fields)), *parts[1:]])


def split_comments(data):
    """The vendor, the fields that are not ours, and what follows them."""
    stream = io.BytesIO(data)

    def number():
        return struct.unpack("<I", stream.read(4))[0]

    vendor = stream.read(number())
    fields = [stream.read(number()) for _ in range(number())]
    ours = (b"BPM=", b"BEATSCALE=", b"SERATO_BEATGRID=")
    return vendor, [field for field in fields if not field.startswith(ours)], stream.read()


def random_fields(rng):
    names = [b"ARTIST=", b"artist=", b"BPMS=", b"TEMPO=Fast", b"=", b"no equals sign", b""]
    sizes = [0, 1, 9, 250, 255, 5000, 70_000]
    return [rng.choice(names) + rng.randbytes(rng.choice(sizes)) for _ in range(rng.randrange(6))]


def long_result(beats):
    """For a payload of about seven bytes a beat."""
    return dataclasses.replace(FINE, beats=np.arange(beats) / 2, positions=np.zeros(beats, int))
