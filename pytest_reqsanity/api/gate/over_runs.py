"""Figures over all of a specification's recordings and watched tests.

Under xdist only the process that reports has all the runs, so this takes plain records and no specification.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pytest_reqsanity.checks import registry
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.catalogue import say

from .discovery import default_paths, files_under

#: The fixture's name, and not the start of an option's.
_FIXTURE = re.compile(rb"(?<![-.\w])reqsanity\b(?!-)")


class RunFigure(NamedTuple):
    """What it takes to decide such a figure's item, in values that can travel between processes."""

    metric: str
    requirements: Sequence[str]
    #: How many of the file's own items judge a run.
    planned_runs: int
    threshold: float
    #: Whether the threshold comes from the command line, and so is never skipped.
    is_forced: bool
    #: Whether tests were left out that may set requirements off.
    lacks_tests: bool

    def decide(self, spec: SpecRecord) -> Check:
        """Return the item's check, from the runs that the record has."""
        measure = registry.metrics()[self.metric].over_runs
        assert measure is not None
        own = [each.result for each in spec.checks if registry.judges_runs(each.kind)]
        runs = [*own, *(check.result for check in spec.watched_tests)]
        is_partial = self.lacks_tests or len(own) < self.planned_runs
        result = measure(
            self.requirements, runs, self.threshold, is_partial, say, may_skip=not self.is_forced
        )
        return Check(result, spec.path, 1)


def has_watching_tests(
    root: Path, setting: Callable[[str], Sequence[str]], is_run: Callable[[Path], bool] = lambda path: False
) -> bool:
    """Return whether a plain `pytest` would collect a file that speaks of the fixture, and is not run now.

    It goes by the text, as importing may do anything. `setting` gives pytest's settings by their names.
    """
    speaks_of_it = cache(_speaks_of_the_fixture)
    starts = [start for start in default_paths(root, setting("testpaths")) if not is_run(start)]
    for path in (path for start in starts for path in files_under(start, setting("norecursedirs"))):
        if any(fnmatch(path.name, each) for each in setting("python_files")) and not is_run(path):
            # A `conftest.py` above it may hand the fixture on.
            above = [folder / "conftest.py" for folder in path.parents if folder.is_relative_to(root)]
            if any(map(speaks_of_it, [path, *above])):
                return True
    return False


def _speaks_of_the_fixture(path: Path) -> bool:
    with suppress(OSError):
        return _FIXTURE.search(path.read_bytes()) is not None
    return False
