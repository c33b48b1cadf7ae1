"""Which files are specifications, and where the project's edges are."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from fnmatch import fnmatch
from glob import escape, glob
from itertools import filterfalse
from pathlib import Path

from .settings import Settings


class FileClaim(Enum):
    """Why a file is taken for a specification. The weaker the claim, the readier it is left to others."""

    #: Its name or the command line says that it is a specification.
    BY_NAME = auto()
    #: It lies where specifications lie, but may belong to another tool.
    BY_PLACE = auto()
    #: Only the name of the project's own folder suggests it, so another tool's file is not worth a word.
    BY_PROJECT_NAME = auto()
    #: It is only for including, yet the command line names it, as a shell's `*.yaml` does.
    FRAGMENT = auto()


def find_claim(path: Path, settings: Settings, is_named: Callable[[Path], bool]) -> FileClaim | None:
    """Return why the file is a specification, or None. `is_named` tells if the command line names it."""
    name = path.name.lower()
    is_yaml = name.endswith((".yaml", ".yml"))
    is_listed = any(_matches(path, settings.folder / each) for each in settings.files)
    if not (is_yaml or is_listed):
        return None
    if name.startswith("_"):
        return FileClaim.FRAGMENT if is_named(path) else None
    if name.endswith((".req.yaml", ".req.yml")):
        return FileClaim.BY_NAME
    if is_listed or "requirements" in _folders(path, settings.root):
        return FileClaim.BY_PLACE
    if is_named(path):
        return FileClaim.BY_NAME
    return FileClaim.BY_PROJECT_NAME if settings.root.name == "requirements" else None


def _folders(path: Path, root: Path) -> tuple[str, ...]:
    """Return the names of the file's folders within the project. Where that lies must not matter."""
    return (path.relative_to(root) if path.is_relative_to(root) else path).parts[:-1]


def _matches(path: Path, pattern: Path) -> bool:
    """Return whether the glob leads to the path, which need not exist."""
    from pytest_reqsanity.specification.files.paths import follow_glob  # Most projects list no `files`.

    way = {each.parent: [each] for each in (path, *path.parents) if each != each.parent}
    anchor, *parts = Path(os.path.normpath(pattern)).parts
    reached = [Path(anchor)]
    for part in parts:
        # The project's own path may hold a `[`.
        reached = follow_glob(
            reached, escape(part) if part in path.parts else part, lambda at: way.get(at, ())
        )
    return path in reached


def is_environment(path: Path) -> bool:
    """Return whether the path is the folder of a virtual environment, which pytest leaves out by default."""
    return any(os.path.isfile(path / mark) for mark in ("pyvenv.cfg", "conda-meta/history"))


def is_skipped_folder(folder: Path, patterns: Sequence[str]) -> bool:
    """Return whether its name keeps pytest's search out of a folder, which need not exist.

    `patterns` are `norecursedirs`. One with a slash is held against the end of the path, and not the name.
    """
    return any(
        fnmatch(str(folder), os.path.join("*", each)) if "/" in each else fnmatch(folder.name, each)
        for each in (*patterns, "__pycache__")
    )


def files_under(
    start: Path,
    skipped: Sequence[str],
    follows_links: bool = False,
    is_ignored: Callable[[Path], bool] = lambda path: False,
) -> Iterator[Path]:
    """Yield the file, or the files below the folder. Nothing is left out for what `start` itself is."""
    if not start.is_dir():
        yield start
    for folder, subfolders, names in os.walk(start, followlinks=follows_links):
        below = (Path(folder, name) for name in sorted(subfolders))
        subfolders[:] = [
            it.name
            for it in below
            if not (is_skipped_folder(it, skipped) or is_environment(it) or is_ignored(it))
        ]
        yield from filterfalse(is_ignored, (Path(folder, name) for name in sorted(names)))


def default_paths(root: Path, testpaths: Sequence[str]) -> list[Path]:
    """Return where a plain `pytest` in the root directory looks."""
    found = (each for pattern in testpaths for each in sorted(glob(pattern, root_dir=root, recursive=True)))
    return [Path(os.path.abspath(root / each)) for each in found] or [root]


def repository_root(root: Path) -> Path:
    """Return the top of the checkout round the root directory, or that directory if nothing marks one."""
    for folder in (root, *root.parents):
        if (folder / ".git").exists():
            return folder
    # CI systems can check out without git.
    for variable in ("GITHUB_WORKSPACE", "CI_PROJECT_DIR"):
        if os.environ.get(variable) and root.is_relative_to(os.environ[variable]):
            return Path(os.environ[variable])
    return root
