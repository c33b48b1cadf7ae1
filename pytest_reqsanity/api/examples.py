"""What `reqsanity examples` does."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.checks.registry import finder_of
from pytest_reqsanity.checks.runs.examples import MOST_STEPS, ExampleRun, NoExample, find_example_run
from pytest_reqsanity.checks.runs.judging import judge_of
from pytest_reqsanity.report.text.catalogue import say
from pytest_reqsanity.runs.logs.reading import read_recording
from pytest_reqsanity.runs.logs.writing import log_text
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.model import Entry, Recording, Specification

_LONGEST_NAME = 60
#: Windows keeps these for devices, with any ending.
_RESERVED = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9])(\..*)?", re.IGNORECASE)
_WHY_NOT = {
    NoExample.CONFLICT: (
        f"the entries contradict each other; `pytest -m {finder_of('everything')[0]}` says which"
    ),
    NoExample.DEAD_TRIGGER: f"its trigger can never happen; `pytest -m {finder_of('trigger')[0]}` says why",
    NoExample.TOO_LONG: (
        f"no run of up to {MOST_STEPS:,} steps was found that is sure to set it off; "
        "none is, if its trigger speaks of all later steps, as `G ready` does"
    ),
}


class ExampleFile(NamedTuple):
    """A recording in which one requirement is set off, as CSV."""

    entry_id: str
    #: Empty if there is none, and then `reason` says why.
    text: str = ""
    steps: int = 0
    reason: str = ""


def file_names(spec: Specification) -> dict[str, str]:
    """Return a file name for each requirement. They differ even where letter case does not count."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for entry in spec.exercisable:
        stem = re.sub(r"[^\w.-]+", "_", entry.id)[:_LONGEST_NAME].strip(".-") or "_"
        name = stem = f"_{stem}" if _RESERVED.fullmatch(stem) else stem
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add(name.casefold())
        names[entry.id] = f"{name}.csv"
    return names


def make_examples(spec: Specification, seconds: float) -> Iterator[ExampleFile]:
    """Yield an example for each requirement, or the reason why it has none.

    Each has been read back as a recording, which passed and set its requirement off.
    """
    with closing(Checker(spec, Options(timeout=seconds), say)) as checker, TemporaryDirectory() as scratch:
        for entry in spec.exercisable:
            try:
                found = find_example_run(checker, entry)
            except UndecidedError as error:
                yield ExampleFile(entry.id, reason=f"there is no verdict: {error}")
                continue
            if isinstance(found, NoExample):
                yield ExampleFile(entry.id, reason=_WHY_NOT[found])
            else:
                yield _confirmed(checker, entry, found, Path(scratch, "example.csv"))


def _confirmed(checker: Checker, entry: Entry, found: ExampleRun, path: Path) -> ExampleFile:
    """Return the run as a recording, if that reads back as a pass which sets the entry off."""
    spec = checker.spec
    signals = [found.trace.signal(each) for each in spec.variables.values()]
    text = log_text(list(spec.variables), ([own.at(step) for own in signals] for step in range(found.length)))
    path.write_text(text, "utf-8")
    try:
        run = read_recording(Recording(path.name, path, entry.location), spec)
    except SpecificationError as error:
        return ExampleFile(
            entry.id, reason=f"its run cannot be kept in a file: {error.diagnostics[0].message}"
        )
    verdict = checker.shared(judge_of).judge(run)
    if verdict.breaches or verdict.lacking or entry.id not in verdict.fired:
        return ExampleFile(entry.id, reason="its run does not read back as it was written")
    return ExampleFile(entry.id, text, found.length)
