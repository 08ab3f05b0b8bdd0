"""Turn the results in a scan's file into another format, with no analysis."""

from __future__ import annotations

import argparse
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

from ..core.options import choice
from ..errors import FormatError, printable
from ..formats.exports import FORMATS, Format
from ..result import Result
from .common import complain, open_output, refuse_overwriting

EXAMPLES = """\
examples:
  beatscale export beats.jsonl --format rekordbox -o collection.xml
  beatscale export beats.jsonl -o collection.nml
  beatscale export beats.jsonl --format audacity -o labels/

Files that the scan failed on are left out."""

_Results = Iterator[tuple[str, Result]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scan", metavar="SCAN", help="a scan's file, or results as lines of JSON")
    add("--format", help=f"{', '.join(FORMATS)}; default: by the suffix of OUT")
    add("-o", "--output", metavar="OUT", help="a file, or a folder for a file of each result")


def _format(name: str | None, output: str | None) -> Format:
    by_suffix = {chosen.suffix: known for known, chosen in FORMATS.items()}
    name = name or by_suffix.get(Path(output or "").suffix.lower())
    if name is None:
        raise ValueError(f"give --format: {', '.join(FORMATS)}")
    return FORMATS[choice("--format", name, list(FORMATS))]


def _write_each(results: _Results, chosen: Format, folder: Path) -> bool:
    folder.mkdir(parents=True, exist_ok=True)
    taken, whole = set[str](), True
    for path, result in results:
        name = Path(path).stem + chosen.suffix
        if name.casefold() in taken:
            complain(f"{printable(path)}: left out, as the name is taken: {printable(name)}")
            whole = False
            continue
        taken.add(name.casefold())
        refuse_overwriting(str(folder / name), path)
        with open_output(str(folder / name)) as out:
            out.writelines(chosen.write([(path, result)], complain))
    return whole


def write_all(
    results: _Results, arguments: argparse.Namespace, inputs: list[str], many: bool
) -> bool:
    """To where `--format` and `--output` say; False if some result was left out."""
    output = arguments.output
    chosen = _format(arguments.format, output)
    if output and (output.endswith(("/", os.sep)) or Path(output).is_dir()):
        return _write_each(results, chosen, Path(output))
    if many and not chosen.holds_many:
        raise ValueError("this format holds one result: give a folder, as in -o out/")
    refuse_overwriting(output or "", *inputs)
    if first := next(results, None):  # with none, an earlier output is better than an empty one
        with open_output(output) as out:
            for part in chosen.write(itertools.chain([first], results), complain):
                out.write(part)
                out.flush()
    return first is not None


def _stored(path: str) -> _Results:
    from ..scan.lines import read_lines

    name, found = printable(path), False
    with Path(path).open("rb") as file:
        for number, (text, fields) in enumerate(read_lines(file, name), 1):
            if fields is None and text.strip():
                complain(f"{name}: warning: line {number} is cut short, and is left out")
            if fields is not None and "error" not in fields:
                try:
                    result, found = Result.from_dict(fields), True
                except ValueError as error:
                    raise FormatError(f"{name}: line {number}: {printable(str(error))}") from None
                yield fields["path"], result
    if not found:
        raise FormatError(f"{name}: holds no results")


def run(arguments: argparse.Namespace) -> bool:
    results = _stored(arguments.scan)
    first = list(itertools.islice(results, 2))
    return write_all(itertools.chain(first, results), arguments, [arguments.scan], len(first) > 1)
