"""The probe's readings, on files laid out as Linux lays them out."""

import math
import os
from types import SimpleNamespace

import psutil
import pytest

from beatscale.probe import battery, cgroup, machine


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")


def test_state_comes_from_the_machine(monkeypatch):
    monkeypatch.setattr(battery, "is_low", lambda: True)
    for module in (os, psutil):
        monkeypatch.setattr(module, "getloadavg", lambda: (4.0 * os.cpu_count(), 0, 0))
    monkeypatch.setattr(cgroup, "read_limits", lambda: cgroup.Limits(1000, 0.5))
    assert machine.read_state()[1:] == (4.0, 1000, True)


def test_free_memory_is_what_psutil_says(monkeypatch):
    monkeypatch.setattr(cgroup, "read_limits", cgroup.Limits)
    direct = machine.read_state().memory
    monkeypatch.setattr(machine, "read_words", lambda path: [])  # as on other systems than Linux
    assert direct == pytest.approx(machine.read_state().memory, rel=0.2)


def cell(capacity, status="Discharging", **more):
    return {"type": "Battery", "status": status, "capacity": capacity, **more}


MOUSE = cell(5, scope="Device")
PLUGGED, UNPLUGGED = ({"type": "Mains", "online": online} for online in (1, 0))
SMALL_AND_LOW = cell(5, energy_now=1_000_000, energy_full=20_000_000)
LARGE_AND_IDLE = cell(30, "Unknown", energy_now=18_000_000, energy_full=60_000_000)
SUPPLIES = {
    "none": ({}, False),
    "a desktop's mouse": ({"hidpp_battery_0": MOUSE, "hid-00:1f:20-battery": MOUSE}, False),
    "a laptop's mouse": ({"AC": UNPLUGGED, "BAT0": cell(80), "hidpp_battery_0": MOUSE}, False),
    "a full mouse": ({"CMB0": cell(9), "mouse": cell(99, "Charging", scope="Device")}, True),
    "low": ({"AC": UNPLUGGED, "BAT0": cell(20)}, True),
    "not yet low": ({"AC": UNPLUGGED, "BAT0": cell(21)}, False),
    "named for its chip": ({"bq27541-0": cell(9, scope="System")}, True),
    "on mains": ({"ADP1": PLUGGED, "BAT0": cell(9, "Not charging")}, False),
    "on USB": ({"AC": UNPLUGGED, "usb": {"type": "USB", "online": 2}, "BAT0": cell(9)}, False),
    "charging": ({"AC": UNPLUGGED, "BAT0": cell(9, "Charging")}, False),
    "unplugged, with no status": ({"AC": UNPLUGGED, "BAT0": cell(9, "Unknown")}, True),
    "nothing known": ({"BAT0": cell(0, "Unknown")}, False),
    "an empty bay": ({"AC": UNPLUGGED, "BAT0": cell(0, present=0), "BAT1": cell(30)}, False),
    "one of two is low": ({"BAT0": SMALL_AND_LOW, "BAT1": LARGE_AND_IDLE}, False),
    "no level": ({"BAT0": {"type": "Battery", "status": "Discharging"}}, False),
}  # fmt: skip


@pytest.mark.parametrize(("supplies", "low"), SUPPLIES.values(), ids=SUPPLIES)
def test_only_the_machines_own_batteries_count(supplies, low, tmp_path, monkeypatch):
    for name, files in supplies.items():
        write(tmp_path / name, files)
    monkeypatch.setattr(battery, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(battery, "_SUPPLIES", str(tmp_path))
    assert battery.is_low() is low


@pytest.mark.parametrize(
    ("state", "low"), [(None, False), ((9, False), True), ((9, True), False), ((80, False), False)]
)
def test_other_systems_ask_psutil(state, low, monkeypatch):
    reading = state and SimpleNamespace(percent=state[0], power_plugged=state[1])
    monkeypatch.setattr(psutil, "sensors_battery", lambda: reading, raising=False)
    monkeypatch.setattr(battery, "sys", SimpleNamespace(platform="darwin"))
    assert battery.is_low() is low


def version_1(cpu, memory):
    return {
        f"{cpu}/cpu.cfs_quota_us": 50000,
        f"{cpu}/cpu.cfs_period_us": 100000,
        f"{memory}/memory.limit_in_bytes": 1000,
        f"{memory}/memory.usage_in_bytes": 600,
    }


# /proc/self/cgroup; mounts as group, folder, type and options; and the files in those folders.
CONTAINERS = {
    "version 2, limited by an ancestor": (
        "0::/pod/a job:1",
        ["/ fs cgroup2 rw,nsdelegate"],
        {
            "fs/pod/memory.max": 1000,
            "fs/pod/memory.current": 700,
            "fs/pod/memory.stat": "anon 5\ninactive_file 100",
            "fs/pod/cpu.max": "max 100000",
            "fs/pod/a job:1/memory.max": "max",
            "fs/pod/a job:1/cpu.max": "50000 100000",
        },
    ),
    "controllers in the other order": (
        "4:memory:/\n3:cpu,cpuacct:/\n2:cpuset:/",
        ["/ cpuacct,cpu cgroup rw,cpuacct,cpu", "/ memory cgroup rw,memory"],
        version_1("cpuacct,cpu", "memory"),
    ),
    "one hierarchy for both, mounted anywhere": (
        "1:memory,cpu:/job\n0::/",
        [r"/ my\040groups cgroup rw,cpu,memory", "/ unified cgroup2 rw"],
        version_1("my groups/job", "my groups/job"),
    ),
    "a group below the one that is mounted": (
        "4:memory:/docker/1/job\n3:cpu:/docker/1/job",
        ["/docker/1 c cgroup rw,cpu", "/docker/1 m cgroup rw,memory", "/docker/2 x cgroup rw,cpu"],
        {**version_1("c/job", "m"), "x/cpu.cfs_quota_us": 1, "x/cpu.cfs_period_us": 100},
    ),
    "a group that is named as on the host": (
        "4:memory:/outside/view\n3:cpu:/../other",
        ["/ cpu cgroup rw,cpu", "/ memory cgroup rw,memory"],
        version_1("cpu", "memory"),
    ),
}


@pytest.mark.parametrize(("groups", "mounts", "files"), CONTAINERS.values(), ids=CONTAINERS)
def test_container_limits(groups, mounts, files, tmp_path):
    assert cgroup.read_limits(str(tmp_path)) == (math.inf, math.inf)
    lines = ["22 1 8:1 / / rw - ext4 /dev/sda1 rw"] + [
        f"30 22 0:26 {group} {tmp_path}/{folder} rw,nosuid shared:4 - {kind} none {options}"
        for group, folder, kind, options in map(str.split, mounts)
    ]
    write(tmp_path, {"cgroup": groups, "mountinfo": "\n".join(lines)})
    assert cgroup.read_limits(str(tmp_path)) == (math.inf, math.inf)
    write(tmp_path, files)
    assert cgroup.read_limits(str(tmp_path)) == (400, 0.5)
