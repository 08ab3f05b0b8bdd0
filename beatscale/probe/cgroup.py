"""A Linux container's limits, which psutil does not see: control groups, versions 1 and 2.

/proc/self/cgroup names this process's group in each hierarchy, and /proc/self/mountinfo says where
a hierarchy is mounted. The kernel documents them in cgroups(7) and filesystems/proc.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

from .kernel_files import read_numbers, read_text, read_words

_UNIFIED = ""  # stands for version 2, whose one hierarchy lists no controllers
_NO_LIMIT = 1 << 60  # bytes: version 1 shows no limit as a number near 2**63
_ESCAPED = " \t\n\\"  # what mountinfo writes as three octal digits; the backslash must be last


class Limits(NamedTuple):
    memory: float = math.inf  # bytes still free under the limit
    cores: float = math.inf


class _Mount(NamedTuple):
    controllers: list[str]
    group: str  # the group that the folder shows; in a container, often not the topmost
    folder: str


def _unescaped(path: str) -> str:
    for character in _ESCAPED if "\\" in path else "":
        path = path.replace(f"\\{ord(character):03o}", character)
    return path


@functools.cache  # a host may have thousands of mounts, and these stay where they are
def _mounts(proc: str) -> list[_Mount]:
    found = []
    for line in read_text(f"{proc}/mountinfo").split("\n"):
        if " - cgroup" in line:
            mount, file_system = (part.split(" ") for part in line.split(" - ", 1))
            kind, options = file_system[0], file_system[-1].split(",")
            group, folder = map(_unescaped, mount[3:5])
            controllers = [_UNIFIED] if kind == "cgroup2" else options
            found.append(_Mount(controllers, group.rstrip("/"), folder))
    return found


def _folders(mounts: list[_Mount], controller: str, group: str) -> list[str]:
    """Of the group and of those of its ancestors that can be seen from here."""
    mounts = [mount for mount in mounts if controller in mount.controllers]
    folders = []
    for mount in mounts:
        steps = group[len(mount.group) :].rstrip("/").split("/")
        if f"{group}/".startswith(f"{mount.group}/") and ".." not in steps:
            folders += [mount.folder + "/".join(steps[: n + 1]) for n in range(len(steps))]
    # Some containers name the group as their host does, and mount just that group as the top.
    return folders or [mount.folder for mount in mounts]


def _free_memory(folder: str, limit_file: str, usage_file: str, cache_key: str) -> float:
    limit = read_numbers(f"{folder}/{limit_file}")
    if not limit or limit[0] > _NO_LIMIT:
        return math.inf
    stat = read_words(f"{folder}/memory.stat")
    reclaimable = int(stat[stat.index(cache_key) + 1]) if cache_key in stat[:-1] else 0
    return max(limit[0] - sum(read_numbers(f"{folder}/{usage_file}")) + reclaimable, 0)


def _cores(*paths: str) -> float:
    """No quota reads "max" or -1, and so leaves only the period."""
    quota_and_period = read_numbers(*paths)
    if len(quota_and_period) != 2 or not all(quota_and_period):
        return math.inf
    return quota_and_period[0] / quota_and_period[1]


def _limits_at(folder: str, controller: str) -> Limits:
    if controller == "memory":
        files = "memory.limit_in_bytes", "memory.usage_in_bytes"
        return Limits(memory=_free_memory(folder, *files, "total_inactive_file"))
    if controller == "cpu":
        return Limits(cores=_cores(f"{folder}/cpu.cfs_quota_us", f"{folder}/cpu.cfs_period_us"))
    memory = _free_memory(folder, "memory.max", "memory.current", "inactive_file")
    return Limits(memory, _cores(f"{folder}/cpu.max"))


def read_limits(proc: str = "/proc/self") -> Limits:
    """The tightest limits of this process's groups and their ancestors."""
    groups = {}
    for line in filter(None, read_text(f"{proc}/cgroup").split("\n")):
        controllers, _, group = line.partition(":")[2].partition(":")
        groups.update(dict.fromkeys(controllers.split(","), group))
    # A controller is in one hierarchy, so version 2 has only those that version 1 lacks.
    wanted = {"memory", "cpu"}
    found = [Limits()]
    for controller in wanted if wanted <= groups.keys() else groups.keys() & {_UNIFIED, *wanted}:
        folders = _folders(_mounts(proc), controller, groups[controller])
        found += [_limits_at(folder, controller) for folder in folders]
    return Limits(*map(min, zip(*found, strict=True)))
