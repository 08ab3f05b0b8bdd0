"""Decode an MP3 to WAV, and fill lost or unreadable frames from one beat earlier."""

from __future__ import annotations

import argparse
import itertools
import re

from ..concealment import METHODS, conceal
from ..concealment.runs import MAX_FRAMES
from ..formats.annotations import read_annotation
from ..media.containers.riff.writer import write_wav
from .common import add_input_and_output, output_of, refuse_overwriting, source_of
from .outputs import OUR_WAV, open_output

EXAMPLES = """\
examples:
  beatscale conceal damaged.mp3 repaired.wav
  beatscale conceal song.mp3 out.wav --lost 300-303,512
  beatscale conceal song.mp3 out.wav --lost 300-303 --beats song.json"""


def _frames(text: str) -> list[range]:
    ranges = []
    for word in text.replace(",", " ").split():
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
        if not first <= last <= MAX_FRAMES:
            raise argparse.ArgumentTypeError(f"{word} is no frame number or range such as 300-303")
        ranges.append(range(first, last + 1))
    return ranges


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_and_output(parser, "OUT.wav")
    add = parser.add_argument
    add("--lost", type=_frames, default=[], metavar="FRAMES", help="counted from 0: 300-303,512")
    add("--omitted", action="store_true", help="the lost frames take up no bytes in IN")
    add("--method", choices=METHODS, default="beat", help="default: %(default)s")
    add("--beats", metavar="FILE", help="the sender's result or annotation")


def run(arguments: argparse.Namespace) -> bool:
    output, lost = output_of(arguments), itertools.chain(*arguments.lost)
    refuse_overwriting(output, arguments.beats or "")
    beats = read_annotation(arguments.beats).since(0).times if arguments.beats else None
    samples, rate = conceal(
        source_of(arguments.file), lost, arguments.method, beats=beats, omitted=arguments.omitted
    )
    with open_output(output, OUR_WAV) as out:
        write_wav(out, [samples], rate, samples.shape[1], len(samples))
    return True
