"""Take clean Layer III files apart and build tags, independently of the reader."""

import struct

import numpy as np

BITRATES = {
    True: [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    False: [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
}


def split_frames(data):
    frames, position = [], 0
    while position + 4 <= len(data):
        version, third = data[position + 1] >> 3 & 3, data[position + 2]
        rate = [44100, 48000, 32000][third >> 2 & 3] >> {3: 0, 2: 1, 0: 2}[version]
        size = (144_000 if version == 3 else 72_000) * BITRATES[version == 3][third >> 4] // rate
        frames.append(data[position : position + size + (third >> 1 & 1)])
        position += len(frames[-1])
    return frames


def junk(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def syncsafe(size):
    return bytes(size >> shift & 0x7F for shift in (21, 14, 7, 0))


def id3v2(picture=b"", version=3, padding=0, size_error=0, footer=False):
    fields = [(b"TIT2", b"\0A title"), (b"APIC", b"\0image/jpeg\0\x03\0" + picture)]
    pack = syncsafe if version == 4 else struct.Struct(">I").pack
    body = b"".join(name + pack(len(value)) + b"\0\0" + value for name, value in fields)
    head = bytes([version, 0, 0x10 * footer]) + syncsafe(len(body) + padding + size_error)
    return b"ID3" + head + body + bytes(padding) + (b"3DI" + head) * footer


def id3v1():
    return b"TAG" + b"A title \xff\xfb\x90".ljust(125, b"\0")


def apev2(picture=b"", header=True):
    item = struct.pack("<II", len(picture), 2) + b"Cover Art (Front)\0" + picture

    def edge(flags):
        return b"APETAGEX" + struct.pack("<IIII8x", 2000, len(item) + 32, 1, flags | header << 31)

    return edge(1 << 29) * header + item + edge(0)


def lyrics3(version=2):
    if version == 1:
        return b"LYRICSBEGINla la laLYRICSEND"
    body = b"LYRICSBEGININD0000210LYR00008la la la"
    return body + b"%06dLYRICS200" % len(body)


def riff(data):
    fmt = struct.pack("<HHIIHHH12x", 0x55, 2, 44100, 16000, 1, 0, 12)
    chunks = [(b"fmt ", fmt), (b"fact", bytes(4)), (b"data", data), (b"LIST", b"INFO")]
    body = b"".join(n + struct.pack("<I", len(c)) + c + bytes(len(c) % 2) for n, c in chunks)
    return b"RIFF" + struct.pack("<I", len(body) + 4) + b"WAVE" + body


def patch(data, offset, new):
    return data[:offset] + new + data[offset + len(new) :]
