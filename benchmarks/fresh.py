"""Measurements that need a fresh process: import, first call and peak memory (Linux only).

`python -m benchmarks.fresh FILE DETECTOR CALLS` prints them as JSON.
"""

import json
import re
import sys
import time
from pathlib import Path


def status_bytes(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def main(path: str, detector: str, calls: str) -> None:
    import numpy  # noqa: F401

    start = time.perf_counter()
    import beatscale

    imported, before, times = time.perf_counter() - start, status_bytes("VmRSS"), []
    for _ in range(int(calls)):
        start = time.perf_counter()
        try:
            beatscale.detect(path, detector=detector)
        except beatscale.BeatscaleError as error:
            print(error, file=sys.stderr)
        times.append(time.perf_counter() - start)
    print(
        json.dumps({"import": imported, "calls": times, "memory": status_bytes("VmHWM") - before})
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
