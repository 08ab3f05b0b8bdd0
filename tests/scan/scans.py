"""Start scans, and read what they wrote."""

import json
import time
from pathlib import Path

from ..support.tools import EXAMPLE

CLIP = EXAMPLE.read_bytes()[:60_000]


def words(library, out, *more):
    return ["scan", str(library), "-o", str(out), "--detector", "cbd", *more]


def lines(out):
    found = [json.loads(line) for line in out.read_bytes().splitlines()]
    by_name = {Path(line["path"]).name: line for line in found}
    assert len(by_name) == len(found)
    return by_name


def add_copies(library, count):
    for number in range(count):
        (library / f"copy{number}.mp3").symlink_to(EXAMPLE)


def wait_for_lines(out, count, process):
    while not out.exists() or out.read_bytes().count(b"\n") < count:
        assert process.poll() is None
        time.sleep(0.005)
