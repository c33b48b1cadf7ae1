"""Whether a pytest run has left out tests that a specification may watch."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatch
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
    for path, is_under_a_fixture in _test_files(config):
        is_asked_for = any(map(path.is_relative_to, whole)) and (path in collected or not ignores)
        is_whole = is_asked_for or (path in collected and path not in in_part)
        if not is_whole and (is_under_a_fixture or _mentions_the_fixture(path)):
            return True
    return False


def _test_files(config: pytest.Config) -> Iterator[tuple[Path, bool]]:
    """Each with whether a `conftest.py` above it may hand the fixture on."""
    root = config.rootpath
    starts = [path for each in config.getini("testpaths") for path in _matches(root, each)] or [root]
    skipped, patterns = config.getini("norecursedirs"), config.getini("python_files")
    for start in starts:
        walk = os.walk(start) if start.is_dir() else [(str(start.parent), [], [start.name])]
        for folder, subfolders, names in walk:
            if "pyvenv.cfg" in names or "conda-meta" in subfolders:
                subfolders.clear()
                continue
            subfolders[:] = [name for name in subfolders if not any(fnmatch(name, each) for each in skipped)]
            if tests := [name for name in names if any(fnmatch(name, each) for each in patterns)]:
                above = [each for each in (Path(folder), *Path(folder).parents) if each.is_relative_to(root)]
                is_handed_on = any(_mentions_the_fixture(each / "conftest.py") for each in above)
                yield from ((Path(folder, name), is_handed_on) for name in tests)


def _matches(root: Path, pattern: str) -> list[Path]:
    from glob import glob

    return [Path(os.path.abspath(root / each)) for each in glob(pattern, root_dir=root, recursive=True)]


def _mentions_the_fixture(path: Path) -> bool:
    with suppress(OSError):
        return _MENTION.search(path.read_bytes()) is not None
    return False
