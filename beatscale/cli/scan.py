"""Analyse every audio file under some folders, into a line of JSON each."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import sqlite3
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import IO, Any

from tqdm import tqdm

from ..batch import check_detect_options, check_workers, detect_many
from ..errors import BeatscaleError, describe, printable
from ..result import Result
from ..scan.catalogue import Catalogue
from ..scan.journal import resume
from ..scan.lines import make_line
from .common import add_detect_options, complain, detect_options, import_extra

EXAMPLES = """\
examples:
  beatscale scan ~/Music -o beats.jsonl                  again: only new and changed files
  beatscale scan ~/Music -o beats.jsonl --detector cbd   the fastest way
  beatscale scan /srv/music -o beats.jsonl --scheduler tcp://scheduler:8786

exit status: 0 all files were analysed, 1 some were not, 2 wrong usage"""

_CONNECT_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("roots", nargs="+", metavar="DIR", help="a folder, or a single file")
    add("-o", "--output", metavar="FILE", help="resumed if it exists; default: standard output")
    add("--workers", type=int, metavar="N", help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster (the dask extra)")
    add_detect_options(parser)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BeatscaleError(
            f"{printable(address)}: no Dask scheduler: {describe(error)}"
        ) from None
    with client:
        try:
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except Exception:
            if client.status == "running":
                raise
            raise BeatscaleError(f"{printable(address)}: lost the Dask scheduler") from None


def _append(out: IO[bytes], line: bytes, name: str | None) -> None:
    try:
        while line:  # on a full disk, an unbuffered file takes only a part
            line = line[out.write(line) :]
        out.flush()
    except OSError as error:
        error.filename = None if isinstance(error, BrokenPipeError) else name
        raise


def _scan(
    arguments: argparse.Namespace, options: dict[str, Any], stack: contextlib.ExitStack
) -> bool:
    executor, workers = None, check_workers(arguments.workers)
    if arguments.scheduler:
        executor, threads = stack.enter_context(_cluster(arguments.scheduler))
        workers = arguments.workers or max(threads, workers)
    catalogue = stack.enter_context(contextlib.closing(Catalogue()))
    catalogue.walk(arguments.roots)
    name = None if arguments.output == "-" else arguments.output
    out, failures = sys.stdout.buffer, 0
    if name is not None:
        out, failures = stack.enter_context(resume(Path(name), catalogue, options))
    done, waiting = catalogue.count(True), catalogue.count(False)

    # A cluster's workers are sent plain paths.
    entries, copies = itertools.tee(catalogue.waiting())
    found = detect_many((e.path for e in copies), workers=workers, executor=executor, **options)
    stack.callback(found.close)
    outcomes = itertools.chain(
        ((entry, entry.error or "") for entry in catalogue.unreadable()),
        ((entry, outcome) for (_, outcome), entry in zip(found, entries, strict=True)),
    )
    hidden = not sys.stderr.isatty() or out.isatty()
    with tqdm(
        total=done + waiting, initial=done, unit="file", smoothing=0.05, disable=hidden
    ) as bar:
        for entry, outcome in outcomes:
            _append(out, make_line(entry, options, outcome), name)
            failures += not isinstance(outcome, Result)
            bar.update()
    if failures:
        complain(f'{failures} of {done + waiting} files failed; their lines have an "error"')
    elif not done + waiting:
        complain("found no audio files")
    return not failures


def run(arguments: argparse.Namespace) -> bool:
    options = detect_options(arguments)
    check_detect_options(options)
    for root in arguments.roots:
        Path(root).stat()  # a mistyped folder is no line of the scan
    try:
        with contextlib.ExitStack() as stack:
            return _scan(arguments, options, stack)
    except sqlite3.Error as error:
        raise BeatscaleError(
            f"cannot keep the list of files in the temporary folder: {error}"
        ) from None
