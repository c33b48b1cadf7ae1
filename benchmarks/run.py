"""Prints the figures of docs/performance.md: `python -m benchmarks.run [section ...]`.

Speed is a ratio to the *floor*: a pytest run over as many items that do nothing, measured here too.
"""

from __future__ import annotations

import compileall
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import pytest_reqsanity

from . import paper_method, realizability, workloads
from .timing import Run, fastest, floor, gate


def _show(work: str, run: Run, reference: Run, of: str) -> None:
    print(
        f"{work:<48}{run.seconds / reference.seconds:6.2f} x {of:<22}{run.seconds:7.2f} s"
        f"{run.megabytes:6.0f} MB{run.solver_calls:7} solver calls{run.undecided:3} undecided",
        flush=True,
    )


def scale(folder: Path) -> None:
    path = folder / "plant.req.yaml"
    document = workloads.plant(1000)
    workloads.write(document, path)
    edits = iter(range(506, 1000, 50))

    def edited() -> Run:
        entry = document["requirements"][next(edits)]
        entry["ltl"] = entry["ltl"].replace("F[0..", "F[1..")
        workloads.write(document, path)
        return gate(path)

    runs = fastest(
        {
            "floor": lambda: floor(2 * len(document["requirements"]) + 1, folder),
            "cold, without auto": lambda: gate(path, "--cache-clear", "-m", "not realizability"),
            "unchanged, without auto": lambda: gate(path, "-m", "not realizability"),
            "cold": lambda: gate(path, "--cache-clear"),
            "unchanged": lambda: gate(path),
            "one formula edited": edited,
            "cold, -n 2": lambda: gate(path, "--cache-clear", "-n2"),
            "cold, signal coverage": lambda: gate(path, "--cache-clear", "--reqsanity-fail-under=signals=0"),
        }
    )
    print(f"floor: {runs['floor'].seconds:.2f} s")
    for work in ("cold", "unchanged", "one formula edited", "cold, without auto", "unchanged, without auto"):
        _show(f"1,000 requirements, {work}", runs[work], runs["floor"], "floor")
    for work in ("cold, -n 2", "cold, signal coverage"):
        _show(f"1,000 requirements, {work}", runs[work], runs["cold"], "1,000, cold")
    workloads.write(workloads.plant(10_000), path)
    large = gate(path, "--cache-clear")
    _show("10,000 requirements, cold", large, runs["cold"], "1,000, cold")
    _show("10,000 requirements, cold, -n 2", gate(path, "--cache-clear", "-n2"), large, "10,000, cold")


def deadlines(folder: Path) -> None:
    measures = {}
    for steps in (100, 1000):
        document = workloads.plant(100, deadline=steps)
        document["variables"] |= {"flush": {"type": "bool", "role": "input"}, "drain": "bool"}
        document["requirements"] += [
            {"id": "DRAIN-SOON", "ltl": f"G(flush -> F[0..{steps}] drain)"},
            {"id": "DRAIN-NOT-YET", "ltl": f"G(flush -> G[0..{steps}] !drain)"},
        ]
        measures[str(steps)] = _cold(document, folder / f"deadline{steps}.req.yaml")
    runs = fastest(measures)
    _show("100 requirements, 1,000-step deadlines", runs["1000"], runs["100"], "100-step deadlines")


def dense(folder: Path) -> None:
    measures = {}
    for state in ("consistent", "in conflict"):
        document = workloads.batch_process(12, faulty=state != "consistent")
        work = f"{len(document['requirements'])} densely linked, {state}"
        measures[work] = _cold(document, folder / f"{state}.req.yaml")
    runs = fastest({"floor": lambda: floor(2000, folder), **measures}, rounds=3)
    for work in measures:
        _show(work, runs[work], runs["floor"], "floor of 2,000")


def _cold(document: workloads.Document, path: Path) -> Callable[[], Run]:
    workloads.write(document, path)
    return lambda: gate(path, "--cache-clear")


SECTIONS = {
    "scale": scale,
    "deadlines": deadlines,
    "dense": dense,
    "paper": lambda folder: paper_method.report(),
    "realizability": lambda folder: realizability.report(),
}

if __name__ == "__main__":
    # pip does this when it installs a package, but not for an editable one.
    compileall.compile_dir(Path(pytest_reqsanity.__file__).parent, quiet=1)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or SECTIONS:
        print(f"\n== {name}")
        with tempfile.TemporaryDirectory() as scratch:
            SECTIONS[name](Path(scratch))
