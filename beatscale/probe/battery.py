"""Whether the machine is running on a battery that is nearly empty.

Linux is asked directly, as its sysfs-class-power describes. psutil goes by the supplies' names
there, and so takes the battery of a wireless mouse for the machine's.
"""

from __future__ import annotations

import os
import sys

from .kernel_files import read_numbers, read_text

_SUPPLIES = "/sys/class/power_supply"
_LOW_PERCENT = 20  # where desktops, too, begin to save power


def _read(supply: str, name: str) -> str:
    return read_text(f"{supply}/{name}").strip()


def _charge(battery: str) -> tuple[float, float] | None:
    """Its percentage, and its size in the driver's unit; a size that is not given counts as 1."""
    for unit in ("energy", "charge"):
        amounts = read_numbers(f"{battery}/{unit}_now", f"{battery}/{unit}_full")
        if len(amounts) == 2 and amounts[1]:
            return 100 * amounts[0] / amounts[1], amounts[1]
    capacity = read_numbers(f"{battery}/capacity")
    return (capacity[0], 1) if capacity else None


def _percent_on_linux() -> float | None:
    try:
        names = os.listdir(_SUPPLIES)  # noqa: PTH208 (pathlib is slow to import)
    except OSError:
        return None
    batteries, sockets = list[str](), list[str]()
    for supply in (f"{_SUPPLIES}/{name}" for name in names):
        if _read(supply, "scope") != "Device":  # which marks the supply of a mouse, pen or headset
            (batteries if _read(supply, "type") == "Battery" else sockets).append(supply)
    # The sockets come first, since a battery's firmware may be slow to answer.
    online = read_numbers(*(f"{socket}/online" for socket in sockets)) if batteries else []
    if any(online):
        return None
    batteries = [battery for battery in batteries if _read(battery, "present") != "0"]
    states = [_read(battery, "status") for battery in batteries]
    if "Charging" in states or not (online or "Discharging" in states):
        return None
    charges = [charge for battery in batteries if (charge := _charge(battery))]
    total = sum(size for _, size in charges)
    return sum(percent * size for percent, size in charges) / total if charges else None


def _percent_elsewhere() -> float | None:
    import psutil

    try:
        battery = psutil.sensors_battery()
    except (AttributeError, OSError):  # not every system has the sensor, or lets us read it
        return None
    return battery.percent if battery and not battery.power_plugged else None


def is_low() -> bool:
    """Of all the machine's own batteries together. False on mains power."""
    percent = _percent_on_linux() if sys.platform == "linux" else _percent_elsewhere()
    return percent is not None and percent <= _LOW_PERCENT
