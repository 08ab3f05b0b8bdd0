"""Build and take apart ID3v2 tags from the standards, with no code of the package."""

import re
import struct
import zlib
from typing import NamedTuple

import beatscale

from ..support.frames import syncsafe
from ..support.tools import EXAMPLE, ROOT

AUDIO = EXAMPLE.read_bytes()[:20_000]
RESULT = beatscale.read_tag((ROOT / "tests/frozen/tag-v1.id3").read_bytes())  # at 120 BPM
UNSYNCHRONISED, EXTENDED, FOOTER = 0x80, 0x40, 0x10


def stuff(data):
    return re.sub(rb"\xff(?=[\0\xe0-\xff]|\Z)", b"\xff\0", data)


def unpack_syncsafe(data):
    return int("".join(f"{byte:07b}" for byte in data), 2)


def frame(name, content, flags=0, safe=False):
    size = syncsafe(len(content)) if safe else len(content).to_bytes(len(name), "big")
    return name + size + struct.pack(">H", flags) * (len(name) == 4) + content


def extended_header(version, frames, tail, crc):
    if version == 3:
        fields = struct.pack(">HI", crc << 15, len(tail))
        fields += struct.pack(">I", zlib.crc32(frames)) * crc
        return struct.pack(">I", len(fields)) + fields
    value = zlib.crc32(frames + tail)
    fields = bytes([1, 0x40 | crc << 5, 0]) + (bytes([5, value >> 28]) + syncsafe(value)) * crc
    return syncsafe(len(fields) + 4) + fields


def tag(version, *frames, flags=0, tail=b"", crc=False):
    body = b"".join(frames)
    parts = [extended_header(version, body, tail, crc) if flags & EXTENDED else b"", body]
    if flags & UNSYNCHRONISED and version < 4:
        parts = [stuff(b"".join(parts))]
    body = b"".join(parts) + tail
    head = bytes([version, 0, flags]) + syncsafe(len(body))
    return b"ID3" + head + body + (b"3DI" + head) * bool(flags & FOOTER)


class Parsed(NamedTuple):
    head: bytes
    extended: bytes
    frames: list  # each with its header
    tail: bytes
    rest: bytes  # of the file


def parse(data, plain_sizes=False):
    assert data[:3] == b"ID3"
    version, flags, end = data[3], data[5], 10 + unpack_syncsafe(data[6:10])
    body, rest = data[10:end], data[end:]
    if flags & FOOTER:
        assert rest[:10] == b"3DI" + data[3:10]
        rest = rest[10:]
    if flags & UNSYNCHRONISED and version < 4:
        body = body.replace(b"\xff\0", b"\xff")
    size = body[3] + 4 * (version == 3) if flags & EXTENDED else 0
    extended, body, frames = body[:size], body[size:], []
    while re.match(rb"[A-Z][A-Z0-9]{2}", body):
        if version == 2:
            size = 6 + int.from_bytes(body[3:6], "big")
        elif version == 3 or plain_sizes:
            size = 10 + int.from_bytes(body[4:8], "big")
        else:
            size = 10 + unpack_syncsafe(body[4:8])
        assert size <= len(body)
        frames.append(body[:size])
        body = body[size:]
    return Parsed(data[:6], extended, frames, body, rest)


def is_grid(stored):
    return stored.startswith(b"GEO") and b"application/json\0\0beatscale\0" in stored


def foreign(frames):
    return [stored for stored in frames if not stored.startswith(b"TBP") and not is_grid(stored)]
