"""AAC from a second encoder, frames with what no free encoder writes, and tbd's view of a file."""

import ctypes
import functools
import math
from typing import NamedTuple

import numpy as np

from beatscale.codecs.audio import open_audio
from beatscale.features.bands import TOP_HERTZ

from . import music
from .decoding import by_ffmpeg, hear
from .tools import encode, missing

RATE = 44100
FAST = "-c:a aac -aac_coder fast"
END = "111"  # the element that closes a frame


class _Buffer(ctypes.Structure):
    _fields_ = (("data", ctypes.c_void_p), ("size", ctypes.c_ulong), ("time", ctypes.c_int64))


def by_visualon(samples, rate, bitrate):
    """ADTS from libvo-aacenc, of samples [sample, channel]."""
    try:
        library, pointer = ctypes.CDLL("libvo-aacenc.so.0"), ctypes.c_void_p
    except OSError:
        missing("needs the library libvo-aacenc")
    table, handle = (pointer * 6)(), pointer()
    library.voGetAACEncAPI(table)
    call = ctypes.CFUNCTYPE(ctypes.c_uint32, pointer, pointer, pointer)
    start, put, take, configure, _, stop = map(call, table)
    aac_coding, encoder_parameters, with_adts = 8, 0x42211040, 1 << 16
    names = ["Alloc", "Free", "Set", "Copy", "Check", "Compare", "Move"]
    memory = (pointer * 7)(*(ctypes.cast(library[f"cmnMem{name}"], pointer) for name in names))
    assert start(ctypes.byref(handle), aac_coding, (pointer * 4)(0, ctypes.addressof(memory))) == 0
    parameters = (ctypes.c_int * 3)(rate, bitrate, samples.shape[1] | with_adts)
    assert configure(handle, encoder_parameters, parameters) == 0
    pcm, out = (samples.clip(-1, 1) * 32767).astype("i2", "C"), np.empty(1 << 14, "u1")
    frames, details = [], (ctypes.c_int64 * 8)()
    for first in range(0, len(pcm) - 1023, 1024):
        given = _Buffer(pcm[first:].ctypes.data, 1024 * pcm[0].nbytes)
        made = _Buffer(out.ctypes.data, len(out))
        put(handle, ctypes.byref(given), None)
        assert take(handle, ctypes.byref(made), details) == 0
        frames.append(out[: made.size].tobytes())
    stop(handle, None, None)
    return b"".join(frames)


def split_adts(data):
    frames = []
    while data:
        size = int.from_bytes(data[3:6], "big") >> 5 & 0x1FFF
        frames, data = [*frames, data[:size]], data[size:]
    return frames


def adts_frame(like, *blocks, crc=False):
    """A frame of raw data blocks, with the format of the frame `like`. Its checksums are zeros."""
    checks = bytes(2 * len(blocks) * crc)
    content = checks + b"".join(block + bytes(2 * (crc and len(blocks) > 1)) for block in blocks)
    header = int.from_bytes(like[:4], "big") >> 2 << 26 & ~(1 << 40) | (not crc) << 40
    return (header | (7 + len(content)) << 13 | 0x7FF << 2 | len(blocks) - 1).to_bytes(
        7, "big"
    ) + content


def to_bytes(bits):
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def elements(block):
    """The bits of a raw data block, up to its END."""
    return "".join(f"{byte:08b}" for byte in block).rstrip("0").removesuffix(END)


def with_replication(block):
    """As HE-AAC: with an empty fill element of SBR data, on which a decoder doubles the rate."""
    return to_bytes(elements(block) + "110" + "0010" + "1101" + 12 * "0" + END)


@functools.cache
def bursts(rate=RATE, seconds=5):
    """Bursts of noise at uneven times, which match themselves at no other lag."""
    rng, count = np.random.default_rng(0), seconds * rate
    envelope = np.full(count, 0.01)
    for start in np.cumsum(rng.uniform(0.09, 0.25, 11 * seconds)):
        part = envelope[int(start * rate) :][: rate // 25]
        part += 0.2 * np.hanning(rate // 25)[: len(part)]
    return envelope[:, None] * rng.normal(size=(count, 2))


@functools.cache
def coded_bursts(suffix=".aac", options="", rate=RATE):
    return encode(bursts(rate), rate, f"ffmpeg {FAST} {options}", suffix)


@functools.cache
def coded_band(suffix):
    return encode(music.band(bpm=123, seconds=12).samples, RATE, f"ffmpeg {FAST}", suffix)


class Seen(NamedTuple):
    times: np.ndarray
    energies: np.ndarray  # [granule, line]
    duration: float
    warnings: list


def see(data, start=0.0, stop=math.inf):
    """The granules that tbd gets."""
    times, energies = [], []
    with open_audio(data) as audio:
        for part in audio.stream.line_energies(start, stop, TOP_HERTZ):
            times.append(part.time + part.period * np.arange(len(part.energies)))
            energies.append(part.energies.copy())
        stream = audio.stream
    return Seen(np.concatenate(times), np.concatenate(energies), stream.duration, stream.warnings)


def lateness(seen, samples, rate, start=1.0, stop=3.0):
    """The seconds by which granules are later than the same sound in a part of `samples`."""
    times = np.arange(start, stop, 0.001)
    sums = np.cumsum(samples.astype(float) ** 2)
    power = sums[((times + 0.008) * rate).astype(int)] - sums[((times - 0.008) * rate).astype(int)]
    wider = start + 0.001 * np.arange(-300, len(times) + 300)
    levels = np.interp(wider, seen.times, np.log(seen.energies.sum(axis=1) + 1e-12))
    best = np.correlate(levels, np.log(power) - np.log(power).mean()).argmax()
    assert np.corrcoef(levels[best:][: len(times)], np.log(power))[0, 1] > 0.6
    return 0.001 * (best - 300)


def assert_on_ffmpegs_clock(data, rate=RATE, start=1.0, stop=3.0):
    """For coded `bursts`, of which decoders give `rate` samples a second."""
    seen, by_program, heard = see(data), by_ffmpeg(data), hear(data)
    for samples in (by_program, heard.samples):
        assert abs(lateness(seen, samples, rate, start, stop)) <= 0.003
        assert abs(seen.duration - len(samples) / rate) <= 2048 / rate
    assert seen.warnings == heard.warnings == []
