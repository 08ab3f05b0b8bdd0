"""MP4 files written box by box, for what ffmpeg does not write."""

import struct

import numpy as np

from .aac import RATE, coded_bursts, split_adts

STEREO_CONFIG = b"\x12\x10"  # AAC-LC at 44.1 kHz


def box(name, *parts):
    content = b"".join(parts)
    return struct.pack(">I4s", 8 + len(content), name) + content


def full(name, layout, *values, flags=0):
    return box(name, struct.pack(f">I{layout}", flags, *values))


def table(name, layout, rows, flags=0):
    values = [value for row in rows for value in row]
    return full(name, "I" + layout * len(rows), len(rows), *values, flags=flags)


def tags(*items):
    handler = full(b"hdlr", "4x4s4s9x", b"mdir", b"appl")
    return box(b"udta", box(b"meta", bytes(4), handler, box(b"ilst", *items)))


def priming_tag(samples):
    text = f" 00000000 {samples:08X} 00000000 0000000000000000".encode()
    mean, name = full(b"mean", "16s", b"com.apple.iTunes"), full(b"name", "8s", b"iTunSMPB")
    return box(b"----", mean, name, box(b"data", struct.pack(">II", 1, 0), text))


def cover():
    return box(b"covr", box(b"data", struct.pack(">II", 13, 0), b"\xff\xd8\xff" + bytes(100_000)))


def raw_bursts(rate=RATE):
    return [frame[7:] for frame in split_adts(coded_bursts(rate=rate))]


def sample_entry(config, name=b"mp4a", rate=RATE):
    specific = bytes([5, len(config)]) + config
    decoder = bytes([4, 13 + len(specific), 0x40, 0x15]) + bytes(11) + specific
    stream = bytes([3, 3 + len(decoder), 0, 1, 0]) + decoder
    return box(
        name, struct.pack(">6xH8xHH4xI", 1, 2, 16, rate << 16), box(b"esds", bytes(4), stream)
    )


def mp4(
    packets=None, config=STEREO_CONFIG, *, timescale=RATE, ticks=1024, edits=(), extra=b"",
    wide=False, entry=b"mp4a", replaced=None,
):  # fmt: skip
    """Edits are (start in ticks, length in ms). Chunks hold three packets and then five, with
    other bytes between them. `wide` takes every form of 64 bits, and the compact one of sizes.
    `replaced` gives boxes of the sample table by name."""
    packets = raw_bursts() if packets is None else packets
    count, sizes = len(packets), [len(packet) for packet in packets]
    firsts = [0, *range(3, count, 5), count]
    chunks = [b"".join(packets[a:b]) + b"other" for a, b in zip(firsts, firsts[1:])]  # noqa: B905, RUF007
    data = b"".join(chunks)
    head = box(b"ftyp", b"M4A ", bytes(4)) + struct.pack(">I4sQ", 1, b"mdat", 16 + len(data))
    offsets = np.cumsum([len(head), *map(len, chunks[:-1])]).reshape(-1, 1).tolist()
    tables = {
        b"stsd": box(b"stsd", struct.pack(">II", 0, 1), sample_entry(config, entry, timescale)),
        b"stts": table(b"stts", "II", [(count, ticks)]),
        b"stsc": table(
            b"stsc", "III", [(1, 3, 1), (2, 5, 1), (len(chunks), count - firsts[-2], 1)]
        ),
        b"stsz": full(
            b"stz2" if wide else b"stsz", f"II{count}{'IH'[wide]}", 16 * wide, count, *sizes
        ),
        b"stco": table(b"co64" if wide else b"stco", "IQ"[wide], offsets),
    } | (replaced or {})
    version, times = wide << 24, "16x" if wide else "8x"
    length = "IQ"[wide]
    media = box(
        b"mdia",
        full(b"mdhd", f"{times}I{length}4x", timescale, count * ticks, flags=version),
        full(b"hdlr", "4x4s13x", b"soun"),
        box(b"minf", box(b"stbl", *tables.values())),
    )
    rows = [(milliseconds, start, 1 << 16) for start, milliseconds in edits]
    edit_list = box(b"edts", table(b"elst", "QqI" if wide else "IiI", rows, version)) * bool(rows)
    header = full(b"tkhd", f"{times}I4x{length}60x", 1, 0, flags=version | 3)
    movie = full(b"mvhd", f"{times}I{length}80x", 1000, 0, flags=version)
    return head + data + box(b"moov", movie, box(b"trak", header, edit_list, media), extra)
