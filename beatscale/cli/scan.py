"""Analyse every audio file under some folders, into a line of JSON each."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import os
import sys
from pathlib import Path
from typing import IO, Any

from ..batch import check_detect_options, check_workers, detect_many
from ..core.options import number
from ..errors import printable
from ..probe.auto import without_machine_state
from ..result import Result
from ..scan.catalogue import Catalogue, open_catalogue
from ..scan.cluster import TIMEOUT_SECONDS, ClusterError, connect
from ..scan.journal import resume
from ..scan.lines import make_line
from .common import add_detect_options, complain, detect_options, import_extra
from .progress import progress_bar

EXAMPLES = """\
examples:
  beatscale scan ~/Music -o beats.jsonl                  again: only new and changed files
  beatscale scan ~/Music -o beats.jsonl --detector cbd   the fastest way
  beatscale scan /srv/music -o beats.jsonl --scheduler tcp://scheduler:8786

exit status: 0 all files were analysed, 1 some were not, 2 wrong usage"""

_TIMEOUT_RANGE = (0.1, 7 * 24 * 3600)  # seconds; workers can wait for days in a batch queue
_SUFFIXES_SHOWN = 20  # in the summary; a collection has about ten kinds of other file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("roots", nargs="+", metavar="DIR", help="a folder, or a single file")
    add("-o", "--output", metavar="FILE", help="resumed if it exists; default: standard output")
    add("--workers", type=int, metavar="N", help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster (the dask extra)")
    add(
        "--cluster-timeout",
        type=float,
        default=TIMEOUT_SECONDS,
        metavar="SECONDS",
        help="give up on a cluster that is silent or has no workers; default: %(default)g",
    )
    add_detect_options(parser)


def _append(out: IO[bytes], line: bytes, name: str | None) -> None:
    try:
        while line:  # on a full disk, an unbuffered file takes only a part
            line = line[out.write(line) :]
        out.flush()
    except OSError as error:
        error.filename = None if isinstance(error, BrokenPipeError) else name
        raise


def _report_passed_over(catalogue: Catalogue) -> None:
    total, commonest = catalogue.passed_over(_SUFFIXES_SHOWN)
    parts = [f"{n} {printable(suffix) or 'with no suffix'}" for suffix, n in commonest.items()]
    if rest := total - sum(commonest.values()):
        parts.append(f"{rest} with other suffixes")
    if total:
        complain(f"passed over {total} file{'s' * (total > 1)}: {', '.join(parts)}")


def _scan(
    arguments: argparse.Namespace, options: dict[str, Any], stack: contextlib.ExitStack
) -> bool:
    executor, workers = None, check_workers(arguments.workers)
    if arguments.scheduler:
        distributed = import_extra("distributed", "dask")
        executor = stack.enter_context(
            connect(distributed, arguments.scheduler, arguments.cluster_timeout)
        )
        workers = arguments.workers or max(executor.threads(), workers)
    catalogue = stack.enter_context(open_catalogue(arguments.roots))
    name = None if arguments.output == "-" else arguments.output
    out, failures = sys.stdout.buffer, 0
    if name is not None:
        out, failures = stack.enter_context(resume(Path(name), catalogue, options))
    done, waiting = catalogue.count(True), catalogue.count(False)

    # `detect_many` takes and yields bare paths, so the entries are paired with them again.
    entries, copies = itertools.tee(catalogue.waiting())
    found = detect_many((e.path for e in copies), workers=workers, executor=executor, **options)
    stack.callback(found.close)
    outcomes = itertools.chain(
        ((entry, entry.error or "") for entry in catalogue.unreadable()),
        ((entry, outcome) for (_, outcome), entry in zip(found, entries, strict=True)),
    )
    hidden, unseen, over_budget = not sys.stderr.isatty() or out.isatty(), 0, 0
    with progress_bar(done, waiting, hidden) as bar:
        for entry, outcome in outcomes:
            if isinstance(outcome, ClusterError):
                raise outcome
            if executor and isinstance(outcome, OSError) and os.access(entry.path, os.R_OK):
                unseen += 1  # the file is sound, so it gets no line
            else:
                _append(out, make_line(entry, options, outcome), name)
                failures += not isinstance(outcome, Result)
            if isinstance(outcome, Result):
                over_budget += without_machine_state(outcome).warnings != outcome.warnings
            bar.update()
    _report_passed_over(catalogue)
    if over_budget:
        complain(f"warning: no detector fitted the budgets for {over_budget} of {waiting} files")
    if unseen:
        complain(
            f"the Dask workers could not open {unseen} of {done + waiting} files; "
            "they must see them under the same paths"
        )
    if failures:
        complain(f'{failures} of {done + waiting} files failed; their lines have an "error"')
    elif not done + waiting:
        complain("found no audio files")
    return not failures and not unseen


def run(arguments: argparse.Namespace) -> bool:
    options = detect_options(arguments)
    check_detect_options(options)
    number("--cluster-timeout", arguments.cluster_timeout, *_TIMEOUT_RANGE)
    for root in arguments.roots:
        Path(root).stat()  # a mistyped folder is no line of the scan
    with contextlib.ExitStack() as stack:
        return _scan(arguments, options, stack)
