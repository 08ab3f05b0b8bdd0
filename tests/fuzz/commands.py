"""Damage files of every container, and run the commands on them:
python -m tests.fuzz.commands SECONDS [FIRST_SEED]

`detect`, `tag` and `live` must each give a result or one of our errors, and nothing else may reach
the descriptors of standard output and standard error.
"""

import contextlib
import io
import itertools
import json
import os
import re
import sys
import tempfile
import threading
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

import beatscale
from beatscale.cli import live

from ..support.containers import CONTAINERS, contained
from .containers import EDGES

SECONDS = 2  # of audio in a file
NAME = re.compile(rb"[A-Za-z]{3}[A-Za-z0-9 ]")  # of a chunk or a box


def mutate(name, seed):
    rng = np.random.default_rng([seed, *name.encode()])
    data = bytearray(contained(name, SECONDS))
    for _ in range(rng.geometric(0.4)):
        names = [found.start() for found in NAME.finditer(data[:20_000])][:60] or [0]
        places = [
            rng.integers(128),
            rng.choice(names) + 4 * rng.integers(-1, 8),
            rng.integers(len(data) + 1),
            len(data) - rng.integers(400),
        ]
        at, size = max(int(rng.choice(places)), 0), int(rng.integers(1, 600))
        edge = int(rng.choice(EDGES)).to_bytes(4, rng.choice(["big", "little"]).item())
        changes = [(4, edge), (4, edge), (8, edge * 2), (8, rng.bytes(8)), (1, rng.bytes(1))]
        changes += [(size, bytes(size)), (size, rng.bytes(size)), (size, b""), (len(data), b"")]
        replaced, new = changes[rng.integers(len(changes))]
        data[at : at + replaced] = new
    return bytes(data)


@contextlib.contextmanager
def nothing_printed():
    """Also holds libraries in C to it, and PyAV, which prints the errors that it cannot raise."""
    with tempfile.TemporaryFile() as caught, io.StringIO() as text:
        saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
        try:
            for descriptor in saved:
                os.dup2(caught.fileno(), descriptor)
            hook = mock.patch.object(sys, "unraisablehook", sys.__unraisablehook__)
            with contextlib.redirect_stdout(text), contextlib.redirect_stderr(text), hook:
                yield
        finally:
            for descriptor, copy in saved.items():
                os.dup2(copy, descriptor)
                os.close(copy)
        caught.seek(0)
        printed = caught.read().decode(errors="replace") + text.getvalue()
        assert not printed, printed


def follow(file):
    """The times that `live` prints."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        live.run(mock.Mock(file=str(file), detector=None, realtime=False))
    return [json.loads(line)["time"] for line in out.getvalue().splitlines()]


def follow_pipe(data):
    def write():
        with contextlib.suppress(BrokenPipeError), os.fdopen(theirs, "wb") as file:
            file.write(data)

    ours, theirs = os.pipe()
    (writer := threading.Thread(target=write)).start()
    try:
        with os.fdopen(ours) as stdin, mock.patch.object(sys, "stdin", stdin):
            return follow("-")
    finally:
        writer.join()


def check(name, seed):
    """How many of the calls gave a result."""
    data, results = mutate(name, seed), 0
    with tempfile.TemporaryDirectory() as folder, nothing_printed():
        (path := Path(folder, "damaged" + CONTAINERS[name][0])).write_bytes(data)
        os.utime(path, (0, 0))  # so that `tag` does not take it for a recording in progress
        for call in (
            lambda: beatscale.detect(data, detector="pbd"),
            lambda: follow(path),
            lambda: follow_pipe(data),
            lambda: beatscale.read_tag(path),
            lambda: beatscale.write_tag(path, beatscale.detect(path), serato=True),
        ):
            try:
                call()
                results += 1
            except beatscale.BeatscaleError as error:
                assert str(error).startswith((f"{path}: ", "<bytes>: ", "-: ")), error
    return results


def main(seconds, first="0"):
    warnings.simplefilter("error")
    count = failed = 0
    for seed in itertools.count(int(first)):
        for name in CONTAINERS:
            count, began = count + 1, time.process_time()
            try:
                check(name, seed)
                assert time.process_time() - began < 5, "slow"
            except Exception as error:
                failed += 1
                print(f"{name}, seed {seed}: {error!r}", flush=True)
        if time.process_time() > float(seconds):
            break
    print(f"{count} cases: {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
