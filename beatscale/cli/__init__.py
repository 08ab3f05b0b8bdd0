"""The `beatscale` command. Each subcommand is a module, which loads only when it is run."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..errors import BeatscaleError, describe, printable
from .common import complain

COMMANDS = ("scan", "export", "tag", "eval", "plot", "click", "live", "conceal")
_INTERRUPTED = 130  # the shell's exit status after Ctrl-C: 128 and the signal's number


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)} (see --help)\n")


def _fail(error: Exception) -> int:
    if isinstance(error, OSError) and error.filename is None:
        # An error with no file name comes from standard output. That is pointed at the null
        # device, since Python would flush it on exit and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            complain(f"cannot write the output: {describe(error)}")
    else:
        complain(describe(error))
    return 1


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    name = words.pop(0) if words and words[0] in COMMANDS else None
    command = importlib.import_module(f".{name or 'analyse'}", __name__)
    parser = _Parser(
        prog=f"beatscale {name}" if name else "beatscale",
        description=command.__doc__,
        epilog=command.EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when a flag is added
    )
    command.add_arguments(parser)
    arguments = parser.parse_intermixed_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return 0 if command.run(arguments) else 1
    except ValueError as error:
        parser.exit(2, f"beatscale: {printable(str(error))}\n")
    except (BeatscaleError, OSError, MemoryError) as error:
        return _fail(error)
    except KeyboardInterrupt:
        if argv is None:  # a normal exit would wait for the files that threads are working on
            os._exit(_INTERRUPTED)
        return _INTERRUPTED
