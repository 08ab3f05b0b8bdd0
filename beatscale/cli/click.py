"""Write the music as WAV with a click on each beat, higher and louder on downbeats."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..api import detect
from ..codecs.audio import find_audio
from ..core.arrays import Floats
from ..errors import FormatError, LimitError
from ..media.containers.riff.writer import MAX_VALUES, write_wav
from ..media.pcm import PcmBlock
from ..media.source import open_source
from ..result import Result
from . import common
from .outputs import OUR_WAV, open_output

EXAMPLES = """\
examples:
  beatscale click song.mp3 clicks.wav
  beatscale click song.mp3 - --detector cbd | ffplay -nodisp -autoexit -"""

_MUSIC_GAIN = 0.5  # leaves room for the clicks
_CLICKS = ((1000, 0.3), (1600, 0.5))  # Hz and level: on a beat, and on a downbeat
_CLICK_SECONDS = 0.05  # by then it has died away
_DECAY_SECONDS = 0.01  # short, so that the ear can place it


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input_and_output(parser, "OUT.wav")
    common.add_detect_options(parser)


def _from_zero(blocks: Iterable[PcmBlock], rate: int) -> Iterator[tuple[int, Floats]]:
    """The blocks at one rate and from time 0 on, each with the number of its first sample."""
    done = 0
    for samples, own_rate, start in blocks:
        stop = round((start + len(samples) / own_rate) * rate)
        places = np.rint((np.arange(done, stop) / rate - start) * own_rate).astype(np.intp)
        yield done, samples.take(places, axis=0, mode="clip")
        done = max(stop, done)


def _with_clicks(blocks: Iterable[PcmBlock], rate: int, result: Result) -> Iterator[Floats]:
    time = np.arange(int(_CLICK_SECONDS * rate)) / rate
    decay = np.exp(-time / _DECAY_SECONDS)
    sounds = [level * np.sin(2 * np.pi * hz * time) * decay for hz, level in _CLICKS]
    starts = np.rint(result.beats * rate).astype(np.int64)
    for first, samples in _from_zero(blocks, rate):
        mix = _MUSIC_GAIN * samples
        for k in range(*np.searchsorted(starts, [first - len(time), first + len(mix)])):
            sound = sounds[int(result.positions[k] == 1)][max(first - starts[k], 0) :]
            part = mix[max(starts[k] - first, 0) :][: len(sound)]
            part += sound[: len(part), None]
        yield mix


def run(arguments: argparse.Namespace) -> bool:
    output = common.output_of(arguments)
    with common.rereadable(arguments.file) as audio, contextlib.ExitStack() as stack:
        result = detect(audio, **common.detect_options(arguments))
        common.warn(arguments.file, result)
        source = stack.enter_context(open_source(audio))
        blocks = find_audio(source).decoder().blocks(0, math.inf)
        if (first := next(blocks, None)) is None:
            raise FormatError(f"{source.name}: holds no samples")
        rate = round(first.rate)
        if 2 * (length := round(result.duration * rate)) > MAX_VALUES:
            raise LimitError(f"{source.name}: too long for a WAV file, whose limit is 4 GiB")
        with open_output(output, OUR_WAV) as out:
            write_wav(
                out, _with_clicks(itertools.chain([first], blocks), rate, result), rate, 2, length
            )
    return True
