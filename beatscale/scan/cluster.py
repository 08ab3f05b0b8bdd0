"""A Dask cluster as an executor that neither waits for ever nor blames a file for its faults."""

from __future__ import annotations

import contextlib
import logging
import pickle
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from types import ModuleType
from typing import Any

from ..errors import BeatscaleError, describe, printable

TIMEOUT_SECONDS = 30.0  # long enough for a worker to restart, or a busy scheduler to answer
_CONNECT_SECONDS = 10.0  # at most; a scheduler that is up answers at once
_CLOSE_SECONDS = 2.0  # for a goodbye that a lost scheduler will never answer
_WATCH_SECONDS = 0.5  # between two looks at the cluster


class ClusterError(BeatscaleError):
    """The cluster cannot do the work. It is no file's fault."""


def _job_runner() -> Callable[[bytes], bytes | str]:
    """A function that runs a pickled call, and returns its pickled outcome or why it cannot start.

    The scheduler unpickles every task. A nested function is sent as code, and not by its module's
    name, and the call travels as bytes, so only the workers need this package.
    """

    def analyse(job: bytes) -> bytes | str:
        try:
            function, arguments, options = pickle.loads(job)
        except Exception as error:
            return f"{type(error).__name__}: {error}"
        return pickle.dumps(function(*arguments, **options))

    return analyse


class Cluster(Executor):
    """After a fault of the cluster, every unfinished future ends with the same ClusterError."""

    def __init__(self, distributed: ModuleType, client: Any, name: str, timeout: float) -> None:
        self._client, self._name, self._timeout = client, name, timeout
        self._killed_worker = distributed.KilledWorker
        self._executor, self._runner = client.get_executor(pure=False), _job_runner()
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._unfinished: set[Future[Any]] = set()
        self._fault: ClusterError | None = None
        threading.Thread(target=self._watch, name="beatscale-cluster", daemon=True).start()

    def threads(self) -> int:
        """Of all workers together."""
        try:
            return sum(self._client.nthreads(callback_timeout=self._timeout).values())
        except Exception:  # which one depends on the moment at which the connection broke
            self._lose_scheduler()
            return 0

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()  # closing the client is what cancels the work
        job = pickle.dumps((fn, args, kwargs))
        with self._lock:
            if self._fault:
                future.set_exception(self._fault)
                return future
            self._unfinished.add(future)
        try:
            sent = self._executor.submit(self._runner, job)
        except Exception:
            self._lose_scheduler()
        else:
            sent.add_done_callback(lambda done: self._settle(future, done))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()
        with contextlib.suppress(Exception):
            self._client.close(timeout=_CLOSE_SECONDS)

    def _settle(self, future: Future[Any], sent: Future[bytes | str]) -> None:
        if sent.cancelled():
            return self._lose_scheduler()
        try:
            if isinstance(answer := sent.result(), str):
                return self._fail(f"a Dask worker cannot import beatscale: {printable(answer)}")
            outcome = pickle.loads(answer)
        except self._killed_worker as error:  # several workers died on this very file
            outcome = error
        except OSError:
            return self._lose_scheduler()
        except Exception as error:
            return self._fail(f"the Dask cluster failed: {describe(error)}")
        with self._lock:
            if future in self._unfinished:
                self._unfinished.remove(future)
                future.set_result(outcome)

    def _lose_scheduler(self) -> None:
        self._fail("lost the Dask scheduler")

    def _fail(self, cause: str) -> None:
        with self._lock:
            self._fault = self._fault or ClusterError(f"{self._name}: {cause}")
            while self._unfinished:
                self._unfinished.pop().set_exception(self._fault)

    def _watch(self) -> None:
        # Only time with work waiting counts, since an adaptive cluster starts workers on demand.
        last_fine = time.monotonic()
        while not self._closed.wait(_WATCH_SECONDS) and not self._fault:
            if self.threads() or not self._unfinished:
                last_fine = time.monotonic()
            elif time.monotonic() - last_fine > self._timeout:
                self._fail(f"the Dask cluster has had no workers for {self._timeout:g} s")


def _open_client(distributed: ModuleType, address: str, patience: float) -> Any:
    """The client, or why there is none.

    It connects on a thread, since Dask waits for ever on a peer that accepts and stays silent.
    """
    outcomes: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def attempt() -> None:
        try:
            outcomes.put(distributed.Client(address, timeout=patience, set_as_default=False))
        except Exception as error:
            outcomes.put(describe(error))

    threading.Thread(target=attempt, name="beatscale-connect", daemon=True).start()
    try:
        return outcomes.get(timeout=patience)
    except queue.Empty:
        return f"no answer within {patience:g} s"


@contextlib.contextmanager
def connect(distributed: ModuleType, address: str, timeout: float) -> Iterator[Cluster]:
    """`timeout` is the seconds for which the scheduler may be silent, or have no workers."""
    name, patience = printable(address), min(timeout, _CONNECT_SECONDS)
    with contextlib.ExitStack() as stack:
        # Dask, Tornado and asyncio would log tracebacks of the faults that we put in one line.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable(logging.CRITICAL)
        client = _open_client(distributed, address, patience)
        if isinstance(client, str):
            raise ClusterError(f"{name}: no Dask scheduler: {client}")
        yield stack.enter_context(Cluster(distributed, client, name, timeout))
