"""Scans on Dask clusters that the tests start on loopback. No scheduler here has the package."""

import json
import multiprocessing
import os
import signal
import socket
import subprocess

import pytest

import beatscale
from beatscale.cli import main

from ..support.tools import COMMAND, EXAMPLE, ROOT
from .scans import add_copies, lines, wait_for_lines, words

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")

NO_PACKAGE = "sys.modules['beatscale'] = None"
NO_FILES = "import beatscale.batch; beatscale.batch.detect = lambda path, **_: open(path + '.gone')"
SLOW = (
    "import time, beatscale.batch; beatscale.batch.detect = "
    "lambda path, **options: time.sleep(0.04) or beatscale.detect(path, **options)"
)
NODE = """
import asyncio, logging, sys
{prelude}
from distributed import Scheduler, Worker
logging.disable()
async def serve():
    async with {node} as node:
        pipe.send(node.address)
        await node.finished()
asyncio.run(serve())
"""
LOOPBACK = "host='127.0.0.1', dashboard=False, dashboard_address='127.0.0.1:0'"
HANG_SECONDS = 60  # far beyond every timeout that these tests set


class Cluster:
    def __init__(self):
        self.nodes, self.scans = [], []
        self.scheduler, self.address = self._start(NO_PACKAGE, f"Scheduler(port=0, {LOOPBACK})")

    def _start(self, prelude, node):
        forks = multiprocessing.get_context("forkserver")
        forks.set_forkserver_preload(["distributed"])  # so that its slow import happens once
        ours, theirs = forks.Pipe()
        code = NODE.format(prelude=prelude, node=node)
        self.nodes.append(process := forks.Process(target=exec, args=(code, {"pipe": theirs})))
        process.start()
        theirs.close()
        return process, ours.recv()

    def add_worker(self, prelude=SLOW):
        return self._start(prelude, f"Worker({self.address!r}, nthreads=1, {LOOPBACK})")[0]

    def scan(self, library, out, *more):
        line = [*COMMAND, *words(library, out, "--scheduler", self.address, *more)]
        self.scans.append(process := subprocess.Popen(line, cwd=ROOT, stderr=subprocess.PIPE))
        return process


@pytest.fixture
def cluster():
    yield (started := Cluster())
    for scan in started.scans:
        scan.kill()
        scan.wait()
    for node in started.nodes:
        node.kill()
        node.join()


def ending(scan):
    said = scan.communicate(timeout=HANG_SECONDS)[1].decode()
    return scan.returncode, said


def assert_no_failures(out):
    assert not any("error" in json.loads(line) for line in out.read_bytes().splitlines())


def test_faults_of_the_workers_and_then_a_whole_scan(cluster, library, out, capsys):
    def fails(*more):
        assert main(words(library, out, "--scheduler", cluster.address, *more)) == 1
        assert out.read_bytes() == b""
        return capsys.readouterr().err.removeprefix("beatscale: ").removeprefix(cluster.address)

    assert fails("--cluster-timeout", "2") == ": the Dask cluster has had no workers for 2 s\n"
    for prelude, message in [
        (NO_PACKAGE, ": a Dask worker cannot import beatscale: ModuleNotFoundError"),
        (NO_FILES, "the Dask workers could not open 3 of 3 files"),
    ]:
        worker = cluster.add_worker(prelude)
        assert fails().startswith(message)
        worker.kill()

    add_copies(library, 60)
    victim, _ = cluster.add_worker(), cluster.add_worker()
    scan = cluster.scan(library, out)
    wait_for_lines(out, 10, scan)
    victim.kill()
    assert out.read_bytes().count(b"\n") < 60
    assert ending(scan) == (0, "") and len(found := lines(out)) == 63
    expected = beatscale.detect(EXAMPLE, detector="cbd")
    assert beatscale.Result.from_dict(found["copy59.mp3"]) == expected


@pytest.mark.parametrize(
    ("who", "blow", "cause"),
    [
        ("scheduler", signal.SIGKILL, "lost the Dask scheduler"),
        ("scheduler", signal.SIGSTOP, "lost the Dask scheduler"),
        ("worker", signal.SIGKILL, "the Dask cluster has had no workers for 3 s"),
    ],
    ids=["dead scheduler", "silent scheduler", "last worker"],
)
def test_a_cluster_that_fails_in_mid_scan(who, blow, cause, cluster, library, out):
    add_copies(library, 60)
    worker = cluster.add_worker()
    scan = cluster.scan(library, out, "--cluster-timeout", "3")
    wait_for_lines(out, 5, scan)
    os.kill((worker if who == "worker" else cluster.scheduler).pid, blow)
    assert ending(scan) == (1, f"beatscale: {cluster.address}: {cause}\n")
    assert_no_failures(out)
    begun = out.read_bytes()
    assert main(words(library, out)) == 0
    assert len(lines(out)) == 63 and out.read_bytes().startswith(begun)


@pytest.mark.parametrize("listens", [False, True], ids=["refusing", "silent"])
def test_no_scheduler(listens, library, out):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        line = [*COMMAND, *words(library, out, "--scheduler", address, "--cluster-timeout", "0.3")]
        done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, timeout=HANG_SECONDS)
    assert done.stderr.startswith(f"beatscale: {address}: no Dask scheduler: ")
    assert (done.returncode, done.stderr.count("\n"), out.exists()) == (1, 1, False)
