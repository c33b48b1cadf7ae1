"""Whether a pytest run has left out tests that a specification may watch."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatch
from functools import cache
from glob import glob
from pathlib import Path

import pytest

from .channel import FIXTURE

_MENTION = re.compile(rf"(?<![-.\w]){FIXTURE}\b(?!-)".encode())
#: Under these, pytest does not even collect what it leaves out.
_NARROWING_OPTIONS = ("lf", "stepwise")


def watching_tests(items: list[pytest.Item]) -> set[pytest.Item]:
    return {item for item in items if FIXTURE in getattr(item, "fixturenames", ())}


def has_uncollected_watchers(config: pytest.Config, collected: set[Path]) -> bool:
    """Whether a plain `pytest` would collect more files that speak of the fixture.

    `collected` are the files that items came from. It goes by the text, as importing may do anything.
    """
    if any(config.getoption(name, False) for name in _NARROWING_OPTIONS):
        return True
    here = config.invocation_params.dir
    whole = [Path(os.path.abspath(here / each)) for each in config.args if "::" not in each]
    in_part = {Path(os.path.abspath(here / each.partition("::")[0])) for each in config.args if "::" in each}
    ignores = config.getoption("ignore", None) or config.getoption("ignore_glob", None)
    root = config.rootpath
    starts = [path for each in config.getini("testpaths") for path in _matches(root, each)] or [root]
    mentions_the_fixture = cache(_mentions_the_fixture)

    def is_asked_for(path: Path) -> bool:
        return any(map(path.is_relative_to, whole)) and (path in collected or not ignores)

    for path in (path for start in starts if not is_asked_for(start) for path in _test_files(start, config)):
        if not (is_asked_for(path) or (path in collected and path not in in_part)):
            # A `conftest.py` above it may hand the fixture on.
            above = [folder / "conftest.py" for folder in path.parents if folder.is_relative_to(root)]
            if any(map(mentions_the_fixture, [path, *above])):
                return True
    return False


def _test_files(start: Path, config: pytest.Config) -> Iterator[Path]:
    skipped, patterns = config.getini("norecursedirs"), config.getini("python_files")
    for folder, subfolders, names in (
        os.walk(start) if start.is_dir() else [(str(start.parent), [], [start.name])]
    ):
        if "pyvenv.cfg" in names or "conda-meta" in subfolders:
            subfolders.clear()
            continue
        subfolders[:] = [name for name in subfolders if not any(fnmatch(name, each) for each in skipped)]
        yield from (Path(folder, name) for name in names if any(fnmatch(name, each) for each in patterns))


def _matches(root: Path, pattern: str) -> list[Path]:
    return [Path(os.path.abspath(root / each)) for each in glob(pattern, root_dir=root, recursive=True)]


def _mentions_the_fixture(path: Path) -> bool:
    with suppress(OSError):
        return _MENTION.search(path.read_bytes()) is not None
    return False
