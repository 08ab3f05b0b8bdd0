"""A Linux container's limits, which psutil does not see: control groups, versions 1 and 2."""

from __future__ import annotations

import math
from typing import NamedTuple


class Limits(NamedTuple):
    memory: float = math.inf  # bytes still free under the limit
    cores: float = math.inf


def read_words(path: str) -> list[str]:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:  # noqa: PTH123 (slow import)
            return file.read().split()
    except OSError:
        return []


def _numbers(*paths: str) -> list[int]:
    """Leaves out "max" and -1, which both mean no limit."""
    return [int(word) for path in paths for word in read_words(path) if word.isdigit()]


def _free_memory(folder: str, limit_file: str, usage_file: str, cache_key: str) -> float:
    limit = _numbers(f"{folder}/{limit_file}")
    if not limit or limit[0] > 1 << 60:
        return math.inf
    stat = read_words(f"{folder}/memory.stat")
    reclaimable = int(stat[stat.index(cache_key) + 1]) if cache_key in stat[:-1] else 0
    return max(limit[0] - sum(_numbers(f"{folder}/{usage_file}")) + reclaimable, 0)


def _cores(*paths: str) -> float:
    quota_and_period = _numbers(*paths)
    if len(quota_and_period) != 2 or not all(quota_and_period):
        return math.inf
    return quota_and_period[0] / quota_and_period[1]


def read_limits(root: str = "/sys/fs/cgroup", membership: str = "/proc/self/cgroup") -> Limits:
    """The tightest limits of this process's groups and their ancestors."""
    memory = cores = math.inf
    for line in read_words(membership):
        controllers, _, group = line.partition(":")[2].partition(":")
        parts = group.rstrip("/").split("/")
        for depth in range(1, len(parts) + 1):
            at = f"{root}/{controllers}{'/'.join(parts[:depth])}"
            if not controllers:
                free = _free_memory(at, "memory.max", "memory.current", "inactive_file")
                memory, cores = min(memory, free), min(cores, _cores(f"{at}/cpu.max"))
            elif controllers == "memory":
                files = "memory.limit_in_bytes", "memory.usage_in_bytes"
                memory = min(memory, _free_memory(at, *files, "total_inactive_file"))
            elif "cpu" in controllers.split(","):
                cores = min(cores, _cores(f"{at}/cpu.cfs_quota_us", f"{at}/cpu.cfs_period_us"))
    return Limits(memory, cores)
