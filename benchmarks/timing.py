"""Whole pytest runs, timed from outside."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

#: Bare items. Test functions would cost more, and so flatter every ratio.
_IDLE_ITEMS = """
import pytest

class Idle(pytest.Item):
    def runtest(self): pass

class IdleFile(pytest.File):
    def collect(self):
        return [Idle.from_parent(self, name=f"idle[{n}]") for n in range(int(self.path.stem))]

def pytest_collect_file(file_path, parent):
    return IdleFile.from_parent(parent, path=file_path) if file_path.suffix == ".idle" else None
"""


class Run(NamedTuple):
    seconds: float
    #: The peaks of pytest and of all its child processes, added up. Linux only.
    megabytes: float
    solver_calls: int = 0
    undecided: int = 0


def fastest(measures: Mapping[str, Callable[[], Run]], rounds: int = 5) -> dict[str, Run]:
    """Each one's best run. They take turns, so that a busy spell of the machine hits them all."""
    runs = [{name: measure() for name, measure in measures.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in runs) for name in measures}


def floor(items: int, folder: Path) -> Run:
    path = folder / "floor" / f"{items}.idle"
    path.parent.mkdir(exist_ok=True)
    path.with_name("conftest.py").write_text(_IDLE_ITEMS)
    path.touch()
    return _pytest(path)


def gate(path: Path, *options: str) -> Run:
    report = path.with_name("report.json")
    run = _pytest(path, f"--reqsanity-json={report}", *options)
    (spec,) = json.loads(report.read_text())["specs"]
    # `auto` skips where it has no verdict.
    undecided = sum(
        check["outcome"] == "undecided" or (check["outcome"] == "skipped" and not check["complete"])
        for check in spec["checks"]
    )
    return run._replace(solver_calls=spec["stats"]["solver_calls"], undecided=undecided)


def _pytest(path: Path, *options: str) -> Run:
    peaks: dict[int, int] = {}
    started = time.perf_counter()
    # Only the tests need Hypothesis, and its plugin would add to the floor.
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", path.name, *options]
    # Pytest compiles each plugin anew until it has been allowed to keep the bytecode.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    with subprocess.Popen(command, cwd=path.parent, stdout=subprocess.DEVNULL, env=environment) as process:
        polls = 0
        while process.poll() is None:
            time.sleep(0.01)
            polls += 1
            if polls % 10 == 0:
                _note_peaks(process.pid, peaks)
    if process.returncode not in (0, 1):
        raise RuntimeError(f"{' '.join(command)} ended with status {process.returncode}")
    return Run(time.perf_counter() - started, sum(peaks.values()) / 1024)


def _note_peaks(pid: int, peaks: dict[int, int]) -> None:
    with suppress(OSError, IndexError):
        peaks[pid] = int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                _note_peaks(int(child), peaks)
