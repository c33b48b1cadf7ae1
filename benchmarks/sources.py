"""How loading grows with the number of rows, in each format. Each load has a process to itself."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from tests.support.exports import WRITERS

from . import workloads

#: The first load brings in the code, and is not counted.
_LOAD = """
import sys, time
from pytest_reqsanity import load_specification
peak = lambda: int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
load_specification(sys.argv[1])
before, started = peak(), time.perf_counter()
load_specification(sys.argv[2])
print(time.perf_counter() - started, peak() - before)
"""


def report(folder: Path) -> None:
    for name in ("YAML", *WRITERS):
        first, *paths = (_write(name, size, folder / f"{name}-{size}") for size in (10, 1_000, 10_000))
        small, large = (min(_measure(first, path) for _ in range(3)) for path in paths)
        print(
            f"{name:<20}10,000 rows take {large[0] / small[0]:4.1f} x the time and "
            f"{large[1] / small[1]:4.1f} x the memory of 1,000{large[0]:7.2f} s{large[1]:6.0f} MB",
            flush=True,
        )


def _write(name: str, size: int, folder: Path) -> Path:
    path, document = folder / "plant.req.yaml", workloads.plant(size)
    for entry in document["requirements"]:
        entry["text"] = f"The station shall behave as rule {entry['id']} of the operating manual says."
    if name in WRITERS:
        folder.mkdir()
        rows = [(each["id"], "agreed", each["text"], each["ltl"]) for each in document.pop("requirements")]
        WRITERS[name](folder / name, rows)
        document["sources"] = [{"path": name}]
    workloads.write(document, path)
    return path


def _measure(first: Path, path: Path) -> tuple[float, float]:
    printed = subprocess.run(
        [sys.executable, "-c", _LOAD, first, path], check=True, capture_output=True
    ).stdout
    seconds, megabytes = map(float, printed.split())
    return seconds, megabytes
