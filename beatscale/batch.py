"""Many sources at once, on threads or on any executor."""

from __future__ import annotations

import contextlib
import functools
import inspect
import numbers
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

from .api import detect
from .core.options import check_options
from .media.source import SourceLike
from .probe.machine import usable_cores
from .probe.request import check_request
from .result import Result

S = TypeVar("S", bound=SourceLike)
T = TypeVar("T")

_AHEAD = 4  # sources in flight for each worker, so that one slow file does not idle the others
_MAX_WORKERS = 4096


def check_detect_options(options: dict[str, Any]) -> None:
    """Raise now what `detect` would raise for every source."""
    call = inspect.signature(detect).bind(b"", **options)
    call.apply_defaults()
    rest = call.kwargs
    check_request(*(rest.pop(name) for name in ("detector", "time_budget", "memory_budget")))
    check_options(**rest)


def check_workers(workers: int | None) -> int:
    if workers is None:
        return usable_cores()
    if not isinstance(workers, numbers.Integral) or not 1 <= workers <= _MAX_WORKERS:
        raise ValueError(
            f"workers must be a whole number from 1 to {_MAX_WORKERS}, not {workers!r}"
        )
    return int(workers)


def _attempt(source: SourceLike, options: dict[str, Any]) -> Result | Exception:
    try:
        return detect(source, **options)
    except Exception as error:
        # The tracebacks would keep the call's arrays alive for as long as the error is kept.
        error.__cause__ = error.__context__ = None
        return error.with_traceback(None)


def _outcome(future: Future[T]) -> T | Exception:
    try:
        return future.result()
    except (Exception, CancelledError) as error:  # the executor's own, such as a worker that died
        return error


def run_in_order(
    job: Callable[[S], T], sources: Iterator[S], workers: int, executor: Executor | None = None
) -> Generator[tuple[S, T | Exception], None, None]:
    """Each source with what `job` made of it, or raised. Closing it cancels what has not begun."""
    pending: deque[tuple[S, Future[T]]] = deque()
    with contextlib.ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(workers, "beatscale")
            stack.callback(executor.shutdown, wait=False)
        stack.callback(lambda: [future.cancel() for _, future in pending])
        for source in sources:
            pending.append((source, executor.submit(job, source)))
            if len(pending) == _AHEAD * workers:
                yield pending[0][0], _outcome(pending.popleft()[1])
        while pending:
            yield pending[0][0], _outcome(pending.popleft()[1])


def detect_many(
    sources: Iterable[S],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Generator[tuple[S, Result | Exception], None, None]:
    """Yield each source with its Result, or with the error that it raised, in the order given.

    Sources are taken as they are needed, at most four for each worker ahead of the caller.

    Args:
        sources: what `detect` takes; there may be no end to them.
        workers: threads; by default one for each core. With an executor: how many it has.
        executor: any `concurrent.futures` executor, which is left running. Its workers must be
            able to open the sources.
        options: those of `detect`.

    Example:
        >>> for path, found in beatscale.detect_many(["examples/groove.mp3", "absent.mp3"]):
        ...     print(path, type(found).__name__)
        examples/groove.mp3 Result
        absent.mp3 FileNotFoundError
    """
    if isinstance(sources, str | bytes | os.PathLike) or not isinstance(sources, Iterable):
        raise ValueError("sources must be a list or another iterable; for one source, use detect")
    check_detect_options(options)
    job = functools.partial(_attempt, options=options)
    return run_in_order(job, iter(sources), check_workers(workers), executor)
