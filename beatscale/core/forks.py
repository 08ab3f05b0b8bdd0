"""Keep a forked child from waiting for a lock that one of its parent's threads held.

A child has only the thread that forked, so nothing in it would ever release such a lock. The
analysis has no locks of its own. It does take soundfile's, tempfile's, and the lock that Python
keeps for each module while importing it.
"""

from __future__ import annotations

import _imp
import _thread
import contextlib
import os
import sys
import time
from types import FrameType

_PACKAGE = __name__.partition(".")[0]
# A child could not finish what a thread has begun in these modules, so a fork waits for them.
_AWAITED = {"importlib._bootstrap", "_frozen_importlib", "tempfile"}
_LONGEST_WAIT_SECONDS, _POLL_SECONDS = 30.0, 0.002


def _called_by_us(frame: FrameType | None) -> set[str]:
    """The modules on a thread's stack, from our outermost call inwards."""
    inner: set[str] = set()
    found: set[str] = set()
    while frame:
        inner.add(name := str(frame.f_globals.get("__name__")))
        if name.partition(".")[0] == _PACKAGE and name != __name__:
            found = set(inner)
        frame = frame.f_back
    return found


def _in_use_by_other_threads() -> set[str]:
    frames = sys._current_frames()
    del frames[_thread.get_ident()]
    return set().union(*map(_called_by_us, frames.values()))


def _before_fork() -> None:
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while _in_use_by_other_threads() and time.monotonic() < deadline:
        # No import can begin while this lock is held, which it is until the fork is over.
        _imp.acquire_lock()
        if not _in_use_by_other_threads() & _AWAITED:
            return
        _imp.release_lock()
        time.sleep(_POLL_SECONDS)


def _after_fork() -> None:
    with contextlib.suppress(RuntimeError):  # the lock was not taken
        _imp.release_lock()


def _after_fork_in_child() -> None:
    _after_fork()
    # soundfile holds this lock while it reads a header from a caller's file object. That may take
    # any time, so the child gets a new lock and the fork does not wait.
    sound_file = getattr(sys.modules.get("soundfile"), "SoundFile", None)
    if sound_file is not None and hasattr(sound_file, "_sf_error_lock"):
        sound_file._sf_error_lock = _thread.allocate_lock()


def guard_forks() -> None:
    if hasattr(os, "register_at_fork"):  # Windows does not fork
        os.register_at_fork(
            before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork_in_child
        )
