"""Keeps the value of `--reqsanity-baseline PATH` and its kin from moving pytest's root directory.

pytest chooses its root and its configuration file before it loads plugins. It then knows none of our
options, and takes a value that names an existing file for a place to look for tests. By the time a
plugin can object, the only cure is to start again with `--reqsanity-baseline=PATH`.
"""

from __future__ import annotations

import os
import shlex
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

import pytest

from .settings import VALUED_OPTIONS, common_folder

_CONFIGURATION_FILES = (
    *("pytest.toml", ".pytest.toml", "pytest.ini", ".pytest.ini"),
    *("pyproject.toml", "tox.ini", "setup.cfg", "setup.py"),
)


def run_again_if_moved(config: pytest.Config) -> int | None:
    """The exit status of the run that was meant, or None if this is that run."""
    given = [str(each) for each in config.invocation_params.args]
    added = shlex.split(os.environ.get("PYTEST_ADDOPTS", ""))
    if (_joined(given), _joined(added)) == (given, added) or not _may_have_moved(config):
        return None
    with pytest.MonkeyPatch.context() as patch:
        if added:
            patch.setenv("PYTEST_ADDOPTS", shlex.join(_joined(added)))
        return pytest.main(_joined(given), list(config.invocation_params.plugins or ()))


def _joined(arguments: Sequence[str]) -> list[str]:
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in VALUED_OPTIONS and os.path.exists(argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _may_have_moved(config: pytest.Config) -> bool:
    """It has not if no other configuration file lies between the real arguments and the root."""
    here, root = config.invocation_params.dir, config.rootpath
    start: Path = common_folder(here, config.getoption("file_or_dir") or ["."])
    if not start.is_relative_to(root) or (config.inipath is None and root != here):
        return True
    between = takewhile(root.__ne__, (start, *start.parents))
    return any(os.path.isfile(folder / name) for folder in between for name in _CONFIGURATION_FILES)
