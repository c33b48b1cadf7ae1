"""The project's root directory, where `--reqsanity-baseline PATH` or one of its kin has misled pytest.

pytest chooses its root and its configuration file before it loads plugins. It then knows none of our
options, and takes a value that names an existing file for a place to look for tests. That choice is pytest's
and stands. But paths in reports and baselines must not depend on how an option is spelt, so this module
works out what pytest chooses for `--reqsanity-baseline=PATH`, by the rules in pytest's manual.
"""

from __future__ import annotations

import os
import shlex
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import pytest

#: In pytest's order, each with the section that makes it count. None counts whatever the file holds.
_CONFIGURATION_FILES = {
    **(dict.fromkeys(["pytest.toml", ".pytest.toml"]) if pytest.version_tuple >= (9,) else {}),
    **dict.fromkeys(["pytest.ini", ".pytest.ini"]),
    "pyproject.toml": "tool.pytest",
    "tox.ini": "pytest",
    "setup.cfg": "tool:pytest",
}


class Root(NamedTuple):
    folder: Path
    #: The configuration file that was meant, which may not be the one that pytest has read.
    configuration: Path | None
    #: Its `addopts`, if pytest has not read it.
    missed_options: Sequence[str] = ()


def find_root(config: pytest.Config, valued_options: Collection[str]) -> Root:
    """Returns the root that pytest would have chosen, had it known that these options take a value."""
    here, known = config.invocation_params.dir, config.known_args_namespace
    words = [*shlex.split(os.environ.get("PYTEST_ADDOPTS", "")), *map(str, config.invocation_params.args)]
    is_misled = any(word in valued_options and os.path.exists(here / path) for word, path in pairwise(words))
    if not is_misled or known.inifilename:
        return Root(config.rootpath, config.inipath)
    # Those that `addopts` adds come too late to count.
    targets = [here / each.partition("::")[0] for each in map(str, known.file_or_dir) if each in words]
    folders = [each if each.is_dir() else each.parent for each in targets if os.path.exists(each)]
    common = common_folder(here, folders)
    found = _configuration_above([common])
    script = None if found else next(_above([common], ["setup.py"]), None)
    found = found or (None if script else _configuration_above(folders))
    shared = common_folder(here, [here, common])
    folder = mark.parent if (mark := found or script) else common if shared == shared.parent else shared
    missed = _settings_in(found) if found and found != config.inipath else None
    addopts = (missed or {}).get("addopts") or ()
    options = shlex.split(addopts) if isinstance(addopts, str) else addopts
    return Root(config.rootpath if known.rootdir else folder, found, options)


def common_folder(here: Path, arguments: Sequence[object]) -> Path:
    """The longest path that all of pytest's arguments start with."""
    targets = [os.path.abspath(here / str(each).partition("::")[0]) for each in arguments]
    try:
        return Path(os.path.commonpath(targets))
    except ValueError:  # No arguments, or several Windows drives.
        return here


def read_toml(content: bytes) -> dict[str, Any]:
    """Returns the file's tables. Raises ValueError."""
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib
    return tomllib.loads(content.decode("utf-8-sig"))


def _above(folders: Iterable[Path], names: Collection[str]) -> Iterator[Path]:
    for start in map(Path, map(os.path.abspath, folders)):
        for folder in (start, *start.parents):
            yield from (folder / name for name in names if os.path.isfile(folder / name))


def _configuration_above(folders: Sequence[Path]) -> Path | None:
    with_settings = (each for each in _above(folders, _CONFIGURATION_FILES) if _settings_in(each) is not None)
    last_resort = ["pyproject.toml"] if pytest.version_tuple >= (8, 1) else []
    return next(with_settings, None) or next(_above(folders, last_resort), None)


def _settings_in(path: Path) -> dict[str, Any] | None:
    """Returns pytest's settings in a file, or None if pytest would look further."""
    from configparser import ConfigParser, Error

    section = _CONFIGURATION_FILES[path.name]
    try:
        if path.suffix == ".toml":
            tables = read_toml(path.read_bytes())
            own = tables.get("tool", {}).get("pytest") if section else tables.get("pytest", {})
            return None if own is None else dict(own.get("ini_options", own))
        ini = ConfigParser(interpolation=None, strict=False, allow_no_value=True)
        ini.read_string(path.read_text("utf-8-sig"))
    except (OSError, ValueError, AttributeError, TypeError, Error) as error:
        raise pytest.UsageError(f"{path}: {error}") from None
    if ini.has_section(section or "pytest"):
        return dict(ini[section or "pytest"])
    return None if section else {}
