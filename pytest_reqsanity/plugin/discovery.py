"""Which files are specifications, and where the project's edges are."""

from __future__ import annotations

import os
from enum import Enum, auto
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from .settings import SETTINGS


class Claim(Enum):
    #: Its name or the command line says that it is a specification.
    BY_NAME = auto()
    #: It lies where specifications lie, but may belong to another tool.
    BY_PLACE = auto()
    #: Only the name of the project's own folder suggests it, so another tool's file is not worth a word.
    BY_PROJECT_NAME = auto()
    #: It is only for including, yet the command line names it, as a shell's `*.yaml` does.
    FRAGMENT = auto()


def find_claim(path: Path, session: pytest.Session) -> Claim | None:
    settings = session.config.stash[SETTINGS]
    name = path.name.lower()
    is_yaml = name.endswith((".yaml", ".yml"))
    is_listed = any(_matches(path, settings.folder / glob) for glob in settings.files)
    if not (is_yaml or is_listed):
        return None
    if name.startswith("_"):
        return Claim.FRAGMENT if session.isinitpath(path) else None
    if name.endswith((".req.yaml", ".req.yml")):
        return Claim.BY_NAME
    if is_listed or "requirements" in _folders(path, settings.root):
        return Claim.BY_PLACE
    if session.isinitpath(path):
        return Claim.BY_NAME
    return Claim.BY_PROJECT_NAME if settings.root.name == "requirements" else None


def _folders(path: Path, root: Path) -> tuple[str, ...]:
    """Folders above the project do not count: where it is checked out must not matter."""
    return (path.relative_to(root) if path.is_relative_to(root) else path).parts[:-1]


def _matches(path: Path, glob: Path) -> bool:
    """`*` stays within one name, and `**` stands for any number of folders."""
    names = path.parts
    matched = {0}
    for part in Path(os.path.normpath(glob)).parts:
        if part == "**":
            matched = set(range(min(matched), len(names) + 1))
        else:
            # Equality too, since the project's own path may hold a `[`.
            matched = {
                at + 1
                for at in matched
                if at < len(names) and (names[at] == part or fnmatchcase(names[at], part))
            }
        if not matched:
            return False
    return len(names) in matched


def repository_root(config: pytest.Config) -> Path:
    """The top of the checkout, or the root directory where there is no sign of one."""
    root = config.stash[SETTINGS].root
    for folder in (root, *root.parents):
        if (folder / ".git").exists():
            return folder
    # CI systems can check out without git.
    for variable in ("GITHUB_WORKSPACE", "CI_PROJECT_DIR"):
        if os.environ.get(variable) and root.is_relative_to(os.environ[variable]):
            return Path(os.environ[variable])
    return root
