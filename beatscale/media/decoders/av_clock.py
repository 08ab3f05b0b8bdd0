"""Tell holes from jitter in the timestamps of FFmpeg's frames.

Time is the count of samples, as in `ffmpeg -i FILE`. Timestamps are often rounded, taken from a
wall clock or slowly drifting, so they count only where they step ahead and stay ahead.
"""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

_SUSPECT_JITTER_SECONDS = 0.015  # where bytes went unread: less than one packet of Opus or AAC
_LOOK_AHEAD_FRAMES = 32  # about 0.7 s, in which late packets catch up
_FOLLOWING = 0.1  # the share of each frame's jitter that counts as drift


class Decoded(NamedTuple):
    frame: Any
    stamp: float | None  # seconds, by the container
    seconds: float
    failed: bool  # whether packets just before it could not be decoded
    suspect: bool  # whether the demuxer passed over bytes just before it
    bytes_before: int  # since the last frame's packet


def find_holes(
    frames: Iterable[Decoded], origin: float | None, jitter: float
) -> Iterator[tuple[float | None, Decoded]]:
    """Each frame, after the seconds lost just before it: None if no damage is there.

    `origin` is the stream's first timestamp, in case its first packets fail.
    """
    source = iter(frames)
    ahead: collections.deque[Decoded] = collections.deque()
    due = None  # the timestamp that the next frame should bear
    drift = 0.0  # as the last frame showed it; not for a hole, whose damage may have begun there
    while item := (ahead.popleft() if ahead else next(source, None)):
        lost = 0.0 if item.failed else None
        if due is None:
            due = origin if item.failed and origin is not None else item.stamp
        if item.stamp is not None and due is not None:
            step = item.stamp - due
            tolerance = _SUSPECT_JITTER_SECONDS if item.suspect else jitter
            if item.failed:
                lost, due, drift = step, item.stamp, 0.0
            elif abs(step) <= tolerance:
                due, drift = due + drift, _FOLLOWING * (step - drift)
            else:
                ahead.extend(itertools.islice(source, _LOOK_AHEAD_FRAMES - len(ahead)))
                if abs(step := _lasting_step([item, *ahead], due)) > tolerance:
                    lost, due, drift = step if step > 0 else None, due + step, 0.0
        if due is not None:
            due += item.seconds
        yield lost, item


def _lasting_step(frames: list[Decoded], due: float) -> float:
    """How far all of the frames are from where they are due."""
    steps = []
    for item in frames:
        if item.stamp is not None:
            steps.append(item.stamp - due)
        due += item.seconds
    return max(min(steps), 0.0) + min(max(steps), 0.0)
