"""Fuzz the Python that reads MP4 boxes and mends ADTS: python -m tests.fuzz.containers SECONDS

A case is a small file with some of its fields changed. It must be read or refused with its name,
soon and in little memory, and give finite energies at times that rise.
"""

import functools
import itertools
import math
import re
import sys
import time
import tracemalloc
import warnings

import numpy as np

from beatscale import BeatscaleError
from beatscale.codecs.audio import open_audio
from beatscale.media.containers.mp4.fragments import skip_broken_fragments
from beatscale.media.containers.mp4.movie import Movie

from ..support import mp4
from ..support.aac import FAST
from ..support.decoding import ffmpeg, made

MOST_SECONDS, MOST_BYTES = 2.0, 32 << 20  # for one case, whose file has under 20 kB
EDGES = [0, 1, 2, 7, 8, 9, 16, 255, 1024, 65535, 1 << 24, 2**31 - 1, 2**31, 2**32 - 2, 2**32 - 1]
LANDMARK = re.compile(rb"[a-z]{3}[a-z0-9]|\xff[\xf0\xf1]")  # a box's name, or an ADTS header


@functools.cache
def seeds():
    sound = made(".m4a", f"{FAST} -b:a 24k", 0.5)
    video = ["-f lavfi -i color=s=16x16:r=10:d=0.5", sound, sound]
    tracks = "-map 0 -map 1 -map 2 -c:v mpeg4 -c:a copy"
    fragments = ["", "-movflags dash", "-movflags delay_moov+omit_tfhd_offset", "-f ismv"]
    packets = mp4.raw_bursts()[:14]
    edits = [(-1, 50), (2112, 100), (-1, 50), (0, 200)]
    files = [
        sound,
        ffmpeg(sound, options="-c copy", suffix=".aac"),
        ffmpeg(*video, options=tracks, suffix=".mov"),
        ffmpeg(*video, options=f"{tracks} -frag_duration 200000", suffix=".mp4"),
        *(
            ffmpeg(sound, options=f"-c copy -frag_duration 90000 {o}", suffix=".mp4")
            for o in fragments
        ),
        mp4.mp4(packets, edits=edits, extra=mp4.tags(mp4.priming_tag(2112))),
        mp4.mp4(packets, edits=edits[1:], wide=True),
    ]
    return [(data, [found.start() for found in LANDMARK.finditer(data)]) for data in files]


def mutate(number):
    rng = np.random.default_rng(number)
    seed, landmarks = seeds()[rng.integers(len(seeds()))]
    data = bytearray(seed)
    for _ in range(rng.geometric(0.35)):
        near, other = rng.choice(landmarks, 2).tolist()
        at, size = max(near + 4 * int(rng.integers(-1, 10)), 0), int(rng.integers(1, 400))
        edge, old = int(rng.choice(EDGES)), int.from_bytes(data[at : at + 4], "big")
        change = [
            (at, 4, edge.to_bytes(4, "big")),
            (at, 4, edge.to_bytes(4, "big")),
            (at, 8, edge.to_bytes(4, "big") * 2),
            (at, 4, ((old + int(rng.integers(-9, 10))) % 2**32).to_bytes(4, "big")),
            (at, 4, (old ^ 1 << int(rng.integers(32))).to_bytes(4, "big")),
            (at, 4, (old ^ 1 << int(rng.integers(32))).to_bytes(4, "big")),
            (at + size % 4, 1, rng.bytes(1)),
            (near, 4, seed[other : other + 4]),
            (at, size, [bytes(size), rng.bytes(size), b""][size % 3]),
            (max(near - 4, 0), 0, seed[max(other - 4, 0) : other + size]),
            (at, len(data) * (size % 4 == 0), b""),
        ]
        start, replaced, new = change[rng.integers(len(change))]
        data[start : start + replaced] = new
    return bytes(data)


def read(data, start):
    with open_audio(data) as audio:
        skip_broken_fragments(Movie(audio.media.source, 0))
        if (stream := audio.stream) is None:
            return False
        assert 0 <= stream.estimated_duration() < math.inf and stream.size >= 0 and stream.format
        latest = -math.inf
        for part in stream.line_energies(start, math.inf, 500) if stream.has_lines else ():
            assert part.time > latest and np.isfinite(part.energies).all()
            latest = part.time
        assert 0 <= stream.duration < math.inf
        return stream.has_lines


def check(number):
    """Whether the case could be read."""
    data, began = mutate(number), time.process_time()
    tracemalloc.start()
    try:
        return read(data, 1.2 * (number % 5 == 0))
    except BeatscaleError as error:
        assert str(error).startswith("<bytes>: ")
        return False
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < MOST_BYTES and time.process_time() - began < MOST_SECONDS


def main(seconds, first="0"):
    warnings.simplefilter("error")
    count = readable = failed = 0
    for count, number in enumerate(itertools.count(int(first)), 1):  # noqa: B007
        try:
            readable += check(number)
        except Exception as error:
            failed += 1
            print(f"case {number}: {error!r}", flush=True)
        if time.process_time() > float(seconds):
            break
    print(f"{count} cases: {readable} read, {count - readable - failed} refused, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
