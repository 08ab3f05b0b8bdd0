"""Draw beat strength, beats, bars and tempo. Needs the plot extra."""

from __future__ import annotations

import argparse
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..api import beat_strength, detect
from ..detectors import DETECTORS
from ..errors import printable
from ..media.source import SourceLike
from ..result import Result, split_pieces
from . import common
from .outputs import open_output

EXAMPLES = """\
examples:
  beatscale plot song.mp3 song.png
  beatscale plot song.mp3 song.svg --detector all --start 60 --duration 20"""

_SIGNATURE = "beatscale plot"  # in the picture's metadata, so that a later run may replace it
_OURS = re.compile(b"(?s).*?" + _SIGNATURE.encode())
_ALL = "all"
_COLOURS = ("#1f77b4", "#2a9d5c", "#8c56b5")
_MOST_NUMBERS = 80  # beats whose positions fit across the picture
_LEAST_BPM_SPAN = 10  # on a narrower axis, jitter would look like a change of tempo
_LEAST_SECONDS = 0.1  # the time axis needs a length even where there is no audio


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input_and_output(parser, "OUT.png")
    common.add_detect_options(parser, _ALL)


def _draw_pieces(axes: Any, result: Result) -> None:
    """Each piece's start has a line, and its tempo and meter stand upright beside the line."""
    axes.vlines([piece.start for piece in result.pieces], 0, 1.25, "black", label="piece")
    style = {"rotation": 90, "fontsize": 7, "bbox": {"color": "white", "alpha": 0.85, "pad": 1}}
    for start, _, tempo, meter in result.pieces:
        text = f"{tempo:.1f} BPM in {meter or '?'}"
        axes.annotate(text, (start, 0.04), (4, 0), textcoords="offset points", **style)


def _draw_beats(
    axes: Any, audio: SourceLike, result: Result, window: dict[str, Any], colour: str
) -> None:
    times, values = beat_strength(audio, detector=result.detector, **window)
    few = len(result.beats) <= _MOST_NUMBERS
    axes.fill_between(times, values, color=colour, linewidth=0.5, label="beat strength")
    axes.vlines(
        result.beats, 0 if few else 1.02, 1.08, "#888888", linewidth=0.6, zorder=0, label="beat"
    )
    axes.vlines(
        result.downbeats, 0 if few else 1.02, 1.22, "#c0392b", linewidth=1.1, zorder=0, label="bar"
    )
    for time, position in zip(result.beats, result.positions, strict=True) if few else ():
        axes.annotate(position or "", (time, 1.09), (2, 0), textcoords="offset points", fontsize=7)
    tempo = "no beat" if result.tempo is None else f"{result.tempo:.2f} BPM"
    title = f"{tempo}, meter {result.meter or 'unknown'}, confidence {result.confidence:.2f}"
    if len(result.pieces) > 1:
        title += f", {len(result.pieces)} pieces"
        _draw_pieces(axes, result)
    axes.set_title(f"{result.detector}: {title}", loc="left", fontsize=10)
    axes.set(ylim=(0, 1.25), yticks=[0, 1], ylabel="strength")


def _draw_tempo(axes: Any, results: list[Result]) -> None:
    for result, colour in zip(results, _COLOURS, strict=False):
        for part in split_pieces(result) if result.segments else ():
            axes.plot(part.beats[1:], 60 / np.diff(part.beats), ".", color=colour, markersize=3)
            edges = [*(segment.start for segment in part.segments), part.beats[-1]]
            axes.stairs([s.bpm for s in part.segments], edges, baseline=None, color=colour)
    low, high = axes.get_ylim()
    margin = max(_LEAST_BPM_SPAN - (high - low), 0) / 2
    axes.set_title("tempo from beat to beat, and of the grid", loc="left", fontsize=10)
    axes.set(ylim=(max(low - margin, 0), high + margin), ylabel="BPM", xlabel="seconds")


def run(arguments: argparse.Namespace) -> bool:
    output, options = common.output_of(arguments), common.detect_options(arguments)
    names = [*DETECTORS] if options.pop("detector", None) == _ALL else [arguments.detector]
    figure = common.import_extra("matplotlib.figure", "plot").Figure(
        figsize=(10, 2 + 1.4 * len(names)), layout="constrained"
    )
    kind, kinds = Path(output).suffix.lower()[1:] or "png", ("png", "svg", "pdf", "jpg")
    if kind not in kinds:
        raise ValueError(f"{output}: the picture's suffix must be one of {', '.join(kinds)}")
    *rows, last = figure.subplots(len(names) + 1, sharex=True)
    window = {"start": arguments.start, "duration": arguments.duration}
    with common.rereadable(arguments.file) as audio:
        results = [detect(audio, detector=name, **options) for name in names]
        for axes, result, colour in zip(rows, results, _COLOURS, strict=False):
            _draw_beats(axes, audio, result, window, colour)
    common.warn(arguments.file, results[0])
    _draw_tempo(last, results)
    stop = min(arguments.start + (arguments.duration or np.inf), results[0].duration)
    last.set_xlim(arguments.start, max(stop, arguments.start + _LEAST_SECONDS))
    figure.suptitle(printable(Path(arguments.file).name), parse_math=False)
    figure.legend(
        *rows[0].get_legend_handles_labels(), loc="upper right", ncols=4, frameon=False, fontsize=9
    )
    signature: dict[str, Any] = {"metadata": {"Creator": _SIGNATURE}}
    if kind == "jpg":
        signature = {"pil_kwargs": {"comment": _SIGNATURE}}
    with open_output(output, _OURS) as out, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the font may lack letters of the file's name
        figure.savefig(out, format=kind, dpi=100, **signature)
    return True
