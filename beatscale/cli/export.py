"""Turn the results in a scan's file into another format, with no analysis."""

from __future__ import annotations

import argparse
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

from ..core.options import choice
from ..errors import BeatscaleError, FormatError, describe, printable
from ..formats.exports import FORMATS, Format
from ..formats.library import Track
from ..result import Result
from .common import add_export_options, complain, refuse_overwriting
from .merge import merge_into
from .outputs import holds_data, open_output

EXAMPLES = """\
examples:
  beatscale export beats.jsonl --format rekordbox -o collection.xml
  beatscale export beats.jsonl -o collection.nml
  beatscale export beats.jsonl --format audacity -o labels/

Files that the scan failed on are left out. A collection that is already there is merged into,
and the old file is kept beside it."""

# The options that say something of one track. `constant` and the range suit a whole library.
_CORRECTIONS = ("bpm", "meter", "downbeat")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scan", metavar="SCAN", help="a scan's file, or results as JSON")
    add("--format", help=f"{', '.join(FORMATS)}; default: by the suffix of OUT")
    add_export_options(parser, "result")


def _format(name: str | None, output: str | None) -> Format:
    by_suffix = {chosen.suffix: known for known, chosen in FORMATS.items()}
    name = name or by_suffix.get(Path(output or "").suffix.lower())
    if name is None:
        raise ValueError(f"give --format: {', '.join(FORMATS)}")
    return FORMATS[choice("--format", name, list(FORMATS))]


def is_correction(options: object) -> bool:
    """Whether these options of `detect` hold what the user knows of a track."""
    return isinstance(options, dict) and any(options.get(key) is not None for key in _CORRECTIONS)


def _write(tracks: Iterator[Track], chosen: Format, output: str | None, force: bool) -> bool:
    """False if there were no tracks, since an earlier output is better than an empty one."""
    if output and chosen.library and holds_data(output):
        return merge_into(output, tracks, chosen, chosen.library, force)
    if first := next(tracks, None):
        pairs = (track[:2] for track in itertools.chain([first], tracks))
        with open_output(output, chosen.ours) as out:
            for part in chosen.write(pairs, complain):
                out.write(part)
                out.flush()
    return first is not None


def _write_each(
    tracks: Iterator[Track], chosen: Format, folder: Path, inputs: list[str], force: bool
) -> bool:
    """A file that cannot be written stops none of the others."""
    folder.mkdir(parents=True, exist_ok=True)
    taken, whole = set[str](), True
    for track in tracks:
        path = track.path or inputs[0]
        name = Path(path).stem + chosen.suffix
        try:
            if name.casefold() in taken:
                raise ValueError(f"the name is taken: {printable(name)}")
            taken.add(name.casefold())
            refuse_overwriting(str(folder / name), path, inputs[0])
            _write(iter([track]), chosen, str(folder / name), force)
        except (BeatscaleError, OSError, ValueError) as error:
            cause = printable(str(error)) if isinstance(error, ValueError) else describe(error)
            complain(f"{printable(path)}: left out: {cause}")
            whole = False
    return whole


def write_all(
    tracks: Iterator[Track], arguments: argparse.Namespace, inputs: list[str], many: bool
) -> bool:
    """To where `--format` and `--output` say; False if some result was left out."""
    output = arguments.output
    chosen = _format(arguments.format, output)
    if output and (output.endswith(("/", os.sep)) or Path(output).is_dir()):
        return _write_each(tracks, chosen, Path(output), inputs, arguments.force)
    if many and not chosen.holds_many:
        raise ValueError("this format holds one result: give a folder, as in -o out/")
    refuse_overwriting(output or "", *inputs)
    return _write(tracks, chosen, output, arguments.force)


def _stored(path: str) -> Iterator[Track]:
    from ..scan.lines import read_lines

    name, found = printable(path), False
    with Path(path).open("rb") as file:
        for number, fields, text, _ in read_lines(file, name, needs_path=False):
            if fields is None and text:
                complain(f"{name}: warning: line {number} is cut short, and is left out")
            if fields is not None and "error" not in fields:
                try:
                    result, found = Result.from_dict(fields), True
                except ValueError as error:
                    raise FormatError(f"{name}: line {number}: {printable(str(error))}") from None
                yield Track(fields.get("path"), result, is_correction(fields.get("options")))
    if not found:
        raise FormatError(f"{name}: holds no results")


def run(arguments: argparse.Namespace) -> bool:
    tracks = _stored(arguments.scan)
    first = list(itertools.islice(tracks, 2))
    return write_all(itertools.chain(first, tracks), arguments, [arguments.scan], len(first) > 1)
