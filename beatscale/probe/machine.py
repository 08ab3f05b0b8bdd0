"""This machine's speed and what it has to spare now. Nothing is written anywhere."""

from __future__ import annotations

import functools
import math
import os
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..codecs.mp3 import fields
from ..codecs.mp3._reader import Reader
from ..core import cpu
from ..network.graph import LayerShape
from ..network.runtime import make_layer
from . import battery, cgroup
from .kernel_files import read_words

_STATE_SECONDS = 2.0  # for which a reading is reused


class Speed(NamedTuple):
    """Seconds for two small fixed jobs, which the cost model counts in."""

    scalar: float  # parsing 128 frames' side information
    vector: float  # a layer of a network on 96 rows


class State(NamedTuple):
    speed: Speed
    slowdown: float  # from other work and a container's share of the processor; at least 1
    memory: float  # bytes available
    low_battery: bool


def _fastest(job: Callable[[], object]) -> float:
    best = math.inf
    for _ in range(9):
        start = time.perf_counter()
        job()
        best = min(best, time.perf_counter() - start)
    return best


@functools.cache
def measure_speed() -> Speed:
    reader, rows = Reader(cpu.avx2), np.empty(1 << 15, np.uint8)
    reader.set_depth(fields.SIDE_INFO, fields.LINES)
    frames = b"\xff\xfb\x10\x00".ljust(104, b"\0") * 128
    shape = LayerShape("probe", "itself", 64, 64, dilation=1)
    layer = make_layer(shape, np.ones((64, 3, 64), np.float32), np.ones(64, np.float32), unit=1)
    source, out = np.ones((98, 64), np.int16), np.empty((96, 64), np.int16)
    reader.read(frames, False, rows, 128)  # locks on
    return Speed(
        _fastest(lambda: reader.read(frames, False, rows, 128)),
        _fastest(lambda: layer.run(cpu.avx2, source, out)),
    )


def usable_cores() -> int:
    """Those that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cgroup.read_limits().cores))


def _load_and_memory() -> tuple[float, float]:
    # Importing psutil takes longer than cbd on a song, so Linux is asked directly.
    words = read_words("/proc/meminfo")
    if "MemAvailable:" in words:
        return os.getloadavg()[0], 1024 * int(words[words.index("MemAvailable:") + 1])
    import psutil

    return psutil.getloadavg()[0], psutil.virtual_memory().available


def read_state() -> State:
    limits, (load, memory) = cgroup.read_limits(), _load_and_memory()
    slowdown = max(1.0, load / (os.cpu_count() or 1), 1 / limits.cores)
    return State(measure_speed(), slowdown, min(memory, limits.memory), battery.is_low())


@functools.lru_cache(maxsize=1)
def _state_at(_period: int) -> State:
    return read_state()


def current_state() -> State:
    return _state_at(int(time.monotonic() / _STATE_SECONDS))
