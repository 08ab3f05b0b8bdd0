"""Short files in many formats, and their samples by our decoders and by ffmpeg."""

import contextlib
import functools
import math
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from beatscale.codecs.audio import open_audio
from beatscale.media.containers.ogg import codecs as ogg_codecs

from .tools import encode, run

RATE, SECONDS = 48000, 6


class Heard(NamedTuple):
    samples: np.ndarray  # the left channel
    rate: float  # of the last block
    start: float
    duration: float
    warnings: list


@functools.cache
def sound(seconds=SECONDS, rate=RATE):
    """Noise under 3 kHz, which every codec keeps, and which matches itself at no other lag."""
    count = int(seconds * rate)
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=(count, 2)), axis=0)
    spectrum[int(3000 * seconds) :] = 0
    noise = np.fft.irfft(spectrum, count, axis=0)
    return 0.1 * noise / noise.std()


@functools.cache
def made(suffix, options="", seconds=SECONDS, rate=RATE):
    return encode(sound(seconds, rate), rate, f"ffmpeg {options}", suffix)


def ffmpeg(*inputs, options, suffix="", piped=False):
    """What ffmpeg makes of inputs, each of which is a file's bytes, or options as a string."""
    with tempfile.TemporaryDirectory() as folder:
        arguments, out = [], Path(folder, "out" + suffix)
        for index, given in enumerate(inputs):
            if isinstance(given, str):
                arguments += given.split()
            else:
                Path(folder, str(index)).write_bytes(given)
                arguments += ["-i", Path(folder, str(index))]
        printed = run("ffmpeg", *arguments, *options.split(), "-" if piped else out)
        return printed if piped else out.read_bytes()


def by_ffmpeg(data):
    raw = ffmpeg(data, options="-vn -af pan=mono|c0=c0 -f f32le", piped=True)
    return np.frombuffer(raw, "<f4")


def hear(data, start=0.0, stop=math.inf):
    """Also holds the decoder to its promise that blocks have no gaps."""
    with open_audio(data) as audio:
        decoder = audio.decoder()
        blocks = list(decoder.blocks(start, stop))
    ends = [block.start + len(block.samples) / block.rate for block in blocks]
    np.testing.assert_allclose([block.start for block in blocks[1:]], ends[:-1], atol=1e-6)
    samples = np.concatenate([block.samples[:, 0] for block in blocks])
    return Heard(samples, blocks[-1].rate, blocks[0].start, decoder.duration, decoder.warnings)


def lag(samples, reference, second, rate=RATE):
    """How many samples late the quarter second of `reference` at `second` is in `samples`."""
    first = int(second * rate)
    size = len(samples) + rate
    part = np.fft.rfft(reference[first : first + rate // 4], size)
    return int(np.fft.irfft(np.fft.rfft(samples, size) * part.conj(), size).argmax()) - first


@contextlib.contextmanager
def without_av():
    """As on a plain install."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "av", None)
        for name in ("ffmpeg", "av_frames"):
            patch.delitem(sys.modules, f"beatscale.media.decoders.{name}", raising=False)
        for name in ("decoder", "mp4_decoder"):
            patch.delitem(sys.modules, f"beatscale.codecs.aac.{name}", raising=False)
        yield


@contextlib.contextmanager
def with_av():
    """FFmpeg decodes even a short Ogg file."""
    with pytest.MonkeyPatch.context() as patch:
        for codec in (ogg_codecs.Opus, ogg_codecs.Vorbis):
            patch.setattr(codec, "ffmpeg_pays_after", 0)
        yield
