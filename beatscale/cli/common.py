"""What the subcommands share: the options of `detect`, inputs, outputs and messages."""

from __future__ import annotations

import argparse
import contextlib
import importlib
import os
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from ..api import detect
from ..core.options import MAX_BPM, METERS, MIN_BPM, TIME_BUDGET
from ..errors import BeatscaleError, printable
from ..media.source import SourceLike
from ..probe.request import DETECTOR_NAMES
from ..result import Result

_DEFAULTS = detect.__kwdefaults__ or {}


def complain(message: str) -> None:
    print(f"beatscale: {message}", file=sys.stderr)


def warn(path: str, result: Result) -> None:
    for warning in result.warnings:
        complain(f"{printable(path)}: warning: {warning}")


def add_detect_options(parser: argparse.ArgumentParser, *more_detectors: str) -> None:
    add, names = (
        parser.add_argument_group("analysis").add_argument,
        ["auto", *more_detectors, *DETECTOR_NAMES],
    )
    add("--detector", choices=names, default="auto", metavar="NAME", help=", ".join(names))
    add(
        "--time-budget",
        type=float,
        default=TIME_BUDGET,
        metavar="SECONDS",
        help="for auto; default: %(default)g",
    )
    add("--memory-budget", type=float, metavar="BYTES", help="for auto; default: what is free")
    add("--min-bpm", type=float, default=MIN_BPM, metavar="BPM", help="default: %(default)g")
    add("--max-bpm", type=float, default=MAX_BPM, metavar="BPM", help="default: %(default)g")
    add("--bpm", type=float, help="a known tempo: find the beats near it")
    add("--meter", type=int, choices=METERS, help="beats in a bar, when known; 6/8 has 2")
    add("--constant", action="store_true", help="one tempo for the whole, as DJ programs assume")
    add("--downbeat", type=float, metavar="SECONDS", help="a known first beat of a bar")
    add("--start", type=float, default=0.0, metavar="SECONDS", help="analyse from here")
    add("--duration", type=float, metavar="SECONDS", help="analyse only this much")


def detect_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that differ from the defaults, and a time budget whenever the user named one."""
    given = vars(arguments)
    return {
        name: given[name]
        for name, default in _DEFAULTS.items()
        if given[name] != default or (name == "time_budget" and given[name] is not default)
    }


def add_export_options(parser: argparse.ArgumentParser, each: str) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="OUT", help=f"a file, or a folder for a file of each {each}")
    add("--force", action="store_true", help="replace the unlocked grids in a collection")


def add_input_and_output(parser: argparse.ArgumentParser, output: str) -> None:
    parser.add_argument("file", metavar="IN", help="an audio file, or - for standard input")
    parser.add_argument("out", nargs="?", metavar=output, help="the file to write")
    parser.add_argument("-o", "--output", metavar=output, help="the same, as an option")


def refuse_overwriting(output: str, *inputs: str) -> None:
    for path in inputs:
        with contextlib.suppress(OSError):
            if os.path.samefile(path, output):  # noqa: PTH121 (slow import)
                raise ValueError(f"{output}: the output would overwrite an input")


def output_of(arguments: argparse.Namespace) -> str:
    if (arguments.out is None) == (arguments.output is None):
        raise ValueError("name one file to write")
    output: str = arguments.output if arguments.out is None else arguments.out
    refuse_overwriting(output, arguments.file)
    return output


def source_of(path: str) -> SourceLike:
    return sys.stdin.buffer if path == "-" else path


@contextlib.contextmanager
def rereadable(path: str) -> Iterator[SourceLike]:
    """For commands that read their input twice, which a pipe does not allow."""
    from ..media.source import Window, open_source

    with open_source(source_of(path)) as source:
        window = Window(source, 0)
        window.name = source.name  # type: ignore[attr-defined]
        yield window  # type: ignore[misc]


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise BeatscaleError(f"this needs the {extra} extra: install beatscale[{extra}]") from None
