"""All detectors keep ffmpeg's time, through each encoder and tag variant."""

import functools

import numpy as np
import pytest

import beatscale

from ...support import music
from ...support.frames import patch, split_frames
from ...support.tools import encode, ffmpeg_decode

XING = 36  # in a stereo MPEG-1 frame
LAME = XING + 120


def vbri(data):
    frames = split_frames(data)
    tag = (
        b"VBRI\0\1\x04\x51\0\x4b"
        + len(data).to_bytes(4, "big")
        + (len(frames) - 1).to_bytes(4, "big")
    )
    return patch(data, XING, tag.ljust(len(frames[0]) - XING, b"\0"))


VARIANTS = {
    "lame": ("lame -b 128", 44100, bytes),
    "lame vbr": ("lame -V 2", 44100, bytes),
    "lame vbr, no tag": ("lame -V 2 -t", 44100, bytes),
    "lame, no tag": ("lame -b 128 -t", 44100, bytes),
    "lame crc": ("lame -b 128 -p", 44100, bytes),
    "lame mono": ("lame -b 64 -m m", 44100, bytes),
    "lame 48 kHz": ("lame -b 192", 48000, bytes),
    "lame 32 kHz": ("lame -b 128", 32000, bytes),
    "lame 22 kHz": ("lame -b 64", 22050, bytes),
    "ffmpeg": ("ffmpeg -b:a 128k", 44100, bytes),
    "ffmpeg, no tag": ("ffmpeg -b:a 128k -write_xing 0", 44100, bytes),
    "shine": ("shineenc -b 128", 44100, bytes),
    "lame part zeroed": ("lame -b 128", 44100, lambda d: patch(d, LAME, bytes(36))),
    "another encoder": ("lame -b 128", 44100, lambda d: patch(d, LAME, b"GOGO3.13 ")),
    "frame count 0": ("lame -b 128", 44100, lambda d: patch(d, XING + 8, bytes(4))),
    "frame count too high": ("lame -V 2", 44100, lambda d: patch(d, XING + 8, b"\0\1\0\0")),
    "vbri": ("lame -V 2", 44100, vbri),
}


@functools.cache
def variant(name):
    command, rate, change = VARIANTS[name]
    data = change(encode(music.clicks(bpm=117, rate=rate).samples, rate, command))
    decoded = ffmpeg_decode(data)
    return data, music.click_times(decoded, rate), len(decoded) / rate


@pytest.mark.parametrize("name", VARIANTS)
def test_beats_lie_on_ffmpegs_clicks(name, detector):
    data, clicks, duration = variant(name)
    result = beatscale.detect(data, detector=detector)
    assert len(result.beats) == len(clicks)
    assert abs(np.median(result.beats - clicks)) <= 0.010
    assert result.duration == pytest.approx(duration, abs=1e-3)
