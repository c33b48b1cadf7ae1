"""Prints the figures of docs/performance.md: `python -m benchmarks.run [section ...]`.

Speed is a ratio to the *floor*: a pytest run over as many items that do nothing, measured here too.
"""

from __future__ import annotations

import compileall
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path

import pytest_reqsanity

from . import paper_method, realizability, recordings, sources, workloads
from .counting import CASES
from .sentences import dialysis_machine
from .timing import Run, fastest, floor, gate

_WITHOUT_AUTO = ("-m", "not realizability")


def _show(work: str, run: Run, reference: Run, of: str) -> None:
    print(
        f"{work:<48}{run.seconds / reference.seconds:6.2f} x {of:<22}{run.seconds:7.2f} s"
        f"{run.megabytes:6.0f} MB{run.solver_calls:7} solver calls{run.undecided:3} undecided",
        flush=True,
    )


def _scale(name: str, workload: Callable[[int], workloads.Document], folder: Path) -> None:
    path = folder / f"{name}.req.yaml"
    document = workload(1000)
    workloads.write(document, path)
    editable = (entry for entry in document["requirements"][500:] if "F[0.." in entry["ltl"])

    def edited() -> Run:
        entry = next(editable)
        entry["ltl"] = entry["ltl"].replace("F[0..", "F[1..")
        workloads.write(document, path)
        return gate(path, *_WITHOUT_AUTO)

    runs = fastest(
        {
            "floor": lambda: floor(2 * len(document["requirements"]) + 1, folder),
            "with auto": lambda: gate(path, "--cache-clear"),
            "cold": lambda: gate(path, "--cache-clear", *_WITHOUT_AUTO),
            "unchanged": lambda: gate(path, *_WITHOUT_AUTO),
            "one formula edited": edited,
        }
    )
    print(f"floor: {runs['floor'].seconds:.2f} s")
    for work in ("cold", "one formula edited", "unchanged"):
        _show(f"{name} of 1,000, {work}", runs[work], runs["floor"], "floor")
    added = runs["with auto"]._replace(seconds=runs["with auto"].seconds - runs["cold"].seconds)
    _show(f"{name} of 1,000, what realizability adds", added, runs["floor"], "floor")
    workloads.write(workload(10_000), path)
    _show(f"{name} of 10,000, cold", gate(path, "--cache-clear", *_WITHOUT_AUTO), runs["cold"], "1,000, cold")


def scale(folder: Path) -> None:
    _scale("plant", workloads.plant, folder)
    measure = _cold(workloads.plant(1000), folder / "small.req.yaml")
    covered = partial(measure, "--reqsanity-fail-under=signals=0")
    runs = fastest(
        {"cold": measure, "with signal coverage": covered, "with -n 2": partial(measure, "-n2")}, rounds=3
    )
    for work in ("with signal coverage", "with -n 2"):
        _show(f"plant of 1,000, {work}", runs[work], runs["cold"], "without")


def modes(folder: Path) -> None:
    _scale("train", workloads.train, folder)


def pull_request(folder: Path) -> None:
    """The base branch's run has filled the cache, and each round's pull request widens another deadline."""
    git = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
    git(["git", "init"])
    for name, workload in (("plant", workloads.plant), ("train", workloads.train)):
        path, document = folder / f"{name}.req.yaml", workload(1000)
        workloads.write(document, path)
        git(["git", "add", path.name])
        git(["git", "-c", "user.name=bench", "-c", "user.email=bench@example.org", "commit", "-m", name])
        gate(path)
        widened = partial(_with_a_wider_deadline, path, path.read_text(), count(1))
        runs = fastest(
            {
                "floor": partial(floor, 2 * len(document["requirements"]) + 2, folder),
                "pull request": partial(widened, "--reqsanity-base=HEAD"),
                "the same edit with no base": widened,
            }
        )
        for work in list(runs)[1:]:
            _show(f"{name} of 1,000, {work}", runs[work], runs["floor"], "floor")


def _with_a_wider_deadline(path: Path, text: str, turns: Iterator[int], *options: str) -> Run:
    found = list(re.finditer(r"(?<=F\[0\.\.)\d+", text))[40 + next(turns)]
    path.write_text(f"{text[: found.start()]}{int(found[0]) + 3}{text[found.end() :]}")
    return gate(path, *options)


def sentences(folder: Path) -> None:
    usual, double = (_cold(dialysis_machine(size), folder / f"{size}.req.yaml") for size in (130, 260))
    short = _cold(dialysis_machine(in_fretish=True), folder / "fretish.req.yaml")
    rivals = {
        name: partial(run, "-m", "not realizability") for name, run in (("long", usual), ("short", short))
    }
    runs = fastest(rivals, rounds=3)
    _show("130 sentences in FRETish, without realizability", runs["short"], runs["long"], "their expansions")
    runs = fastest({"floor": lambda: floor(2000, folder), "130": usual}, rounds=3)
    _show("130 sentences with scopes, reals and waits", runs["130"], runs["floor"], "floor of 2,000")
    runs = fastest({"one": double, "two": partial(double, "-n2")}, rounds=2)
    _show("260 such sentences, with -n 2", runs["two"], runs["one"], "one process")


def counting(folder: Path) -> None:
    measures = {
        name: _cold(case.document, folder / f"{n}.req.yaml") for n, (name, case) in enumerate(CASES.items())
    }
    runs = fastest({"floor": lambda: floor(2000, folder), **measures}, rounds=2)
    for name in measures:
        _show(name, runs[name], runs["floor"], "floor of 2,000")


def deadlines(folder: Path) -> None:
    measures = {}
    for steps in (100, 1000):
        plant = workloads.plant(100, deadline=steps)
        document = workloads.with_drain(plant, f"F[0..{steps}] drain", f"G[0..{steps}] !drain")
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


def explaining(folder: Path) -> None:
    faulty = workloads.with_drain(workloads.plant(1000), "F[0..20] (drain & mains)", "G[0..30] !drain")
    documents = {
        "sound plant of 1,000": workloads.plant(1000),
        "plant with one clash": faulty,
        "dense set in conflict": workloads.batch_process(12, faulty=True),
    }
    for number, (work, document) in enumerate(documents.items()):
        path = folder / f"{number}.req.yaml"
        cold, off = _cold(document, path), "--reqsanity-explain=0"
        measures = {"cold, off": partial(cold, off), "unchanged, off": partial(gate, path, off)}
        runs = fastest({**measures, "cold": cold, "unchanged": partial(gate, path)}, rounds=3)
        for state in ("cold", "unchanged"):
            _show(f"{work}, {state}", runs[state], runs[f"{state}, off"], "no explaining")


def _cold(document: workloads.Document, path: Path) -> Callable[..., Run]:
    workloads.write(document, path)
    return partial(gate, path, "--cache-clear")


SECTIONS = {
    "scale": scale,
    "modes": modes,
    "pull-request": pull_request,
    "sources": sources.report,
    "recordings": recordings.report,
    "sentences": sentences,
    "counting": counting,
    "deadlines": deadlines,
    "dense": dense,
    "explaining": explaining,
    "paper": lambda folder: paper_method.report(),
    "realizability": lambda folder: realizability.report(),
}

if __name__ == "__main__":
    if unknown := [name for name in sys.argv[1:] if name not in SECTIONS]:
        sys.exit(f"There is no section {unknown[0]}. Choose from: {', '.join(SECTIONS)}.")
    # pip does this when it installs a package, but not for an editable one.
    compileall.compile_dir(Path(pytest_reqsanity.__file__).parent, quiet=1)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or SECTIONS:
        print(f"\n== {name}")
        with tempfile.TemporaryDirectory() as scratch:
            SECTIONS[name](Path(scratch))
