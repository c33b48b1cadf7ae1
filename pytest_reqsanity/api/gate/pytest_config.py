"""The root directory and the configuration that pytest chooses, by the rules in its manual.

The gate needs them where pytest is not running. The plugin needs them where pytest has taken the value of
`--reqsanity-baseline PATH` or one of its kin for a place to look for tests.
"""

from __future__ import annotations

import os
import shlex
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

#: In pytest's order, each with the section that makes it count. None counts whatever the file holds.
_CONFIGURATION_FILES = {
    **dict.fromkeys(["pytest.toml", ".pytest.toml", "pytest.ini", ".pytest.ini"]),
    "pyproject.toml": "tool.pytest",
    "tox.ini": "pytest",
    "setup.cfg": "tool:pytest",
}
#: pytest's own defaults, for the settings that the gate reads.
_DEFAULTS = {
    "norecursedirs": "*.egg .* _darcs build CVS dist node_modules venv {arch}",
    "python_files": "test_*.py *_test.py",
}


class SettingsError(ValueError):
    """Some options or settings cannot be used. Each argument tells of one."""

    def __str__(self) -> str:
        return "\n".join(self.args)


class Root(NamedTuple):
    """A project's root directory, with the file that configures pytest there."""

    folder: Path
    configuration: Path | None
    #: What that file holds, unless pytest has read it itself.
    settings: Mapping[str, Any] = {}

    def words(self, name: str) -> Sequence[str]:
        """Return a setting that is a list of words, or pytest's default for it."""
        value = self.settings.get(name, _DEFAULTS.get(name, ""))
        return shlex.split(value) if isinstance(value, str) else value


def choose_root(here: Path, paths: Iterable[str], version: tuple[object, ...] = (9,)) -> Root:
    """Return the root that this version of pytest chooses, when it is run in `here` on these paths."""
    targets = [here / each.partition("::")[0] for each in paths]
    folders = [each if each.is_dir() else each.parent for each in targets if os.path.exists(each)]
    common = common_folder(here, folders)
    found = _configuration_above([common], version)
    script = None if found else next(_above([common], ["setup.py"]), None)
    found = found or (None if script else _configuration_above(folders, version))
    shared = common_folder(here, [here, common])
    folder = mark.parent if (mark := found or script) else common if shared == shared.parent else shared
    return Root(folder, found, (found and _settings_in(found)) or {})


def common_folder(here: Path, arguments: Sequence[object]) -> Path:
    """Return the longest path that all of pytest's arguments start with."""
    targets = [os.path.abspath(here / str(each).partition("::")[0]) for each in arguments]
    try:
        return Path(os.path.commonpath(targets))
    except ValueError:  # No arguments, or several Windows drives.
        return here


def read_toml(content: bytes) -> dict[str, Any]:
    """Return a TOML file's tables, or raise ValueError."""
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib
    return tomllib.loads(content.decode("utf-8-sig"))


def _above(folders: Iterable[Path], names: Collection[str]) -> Iterator[Path]:
    for start in map(Path, map(os.path.abspath, folders)):
        for folder in (start, *start.parents):
            yield from (folder / name for name in names if os.path.isfile(folder / name))


def _configuration_above(folders: Sequence[Path], version: tuple[object, ...]) -> Path | None:
    names = [name for name in _CONFIGURATION_FILES if version >= (9,) or not name.endswith("pytest.toml")]
    with_settings = (each for each in _above(folders, names) if _settings_in(each) is not None)
    last_resort = ["pyproject.toml"] if version >= (8, 1) else []
    return next(with_settings, None) or next(_above(folders, last_resort), None)


def _settings_in(path: Path) -> dict[str, Any] | None:
    """Return pytest's settings in a file, or None if pytest would look further."""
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
        raise SettingsError(f"{path}: {error}") from None
    if ini.has_section(section or "pytest"):
        return dict(ini[section or "pytest"])
    return None if section else {}
