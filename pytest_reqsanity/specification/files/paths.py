"""The paths and globs that a specification names. None may lead outside its project."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from .tree import DISK, Tree

_WILDCARD = re.compile(r"[*?\[]")
_RELATIVE = "paths are relative to the file that names them"
_OUTSIDE = "leads outside the project; a path must stay inside it, also through symbolic links"


class PathError(Exception):
    """The text says what is wrong, and follows the path as it was typed."""


def project_root(path: Path) -> Path:
    """Return the nearest folder above the file that looks like a project, or else the working folder."""
    folder = DISK.real(path.parent)
    for candidate in (folder, *folder.parents):
        if os.path.exists(candidate / ".git") or os.path.exists(candidate / "pyproject.toml"):
            return candidate
    working = Path.cwd()
    return working if folder.is_relative_to(working) and working != working.parent else folder


def follow_glob(folders: list[Path], part: str, children: Callable[[Path], Iterable[Path]]) -> list[Path]:
    """Return where one part of a glob leads from these folders, whose `children` it may match.

    `*` stays within one name, and `**` stands for any number of names.
    """
    if part != "**":
        return [child for folder in folders for child in children(folder) if fnmatchcase(child.name, part)]
    below, seen = list(folders), set(folders)
    for folder in below:
        for child in children(folder):
            if child not in seen:
                seen.add(child)
                below.append(child)
    return below


class Project:
    """The files under one root, in one tree. No path that it gives leads outside the root."""

    def __init__(self, root: Path, tree: Tree = DISK) -> None:
        self.tree = tree
        self._root = tree.real(root)

    def matches(self, owner: Path, pattern: str, is_wanted: Callable[[Path], bool]) -> list[Path]:
        """Return the wanted paths that a pattern in the file `owner` stands for, or raise PathError."""
        tree, pattern = self.tree, pattern.replace("\\", "/")
        if not pattern.isprintable() or len(pattern) > 1000:
            raise PathError("is not a path")
        path = owner.parent / pattern
        if not _WILDCARD.search(pattern) or tree.is_file(path) or tree.is_folder(path):
            if not is_wanted(self.inside(path)):
                raise PathError(f"is not a file; {_RELATIVE}")
            return [self._shortest(path)]
        parts = PurePath(pattern).parts
        fixed = next(index for index, part in enumerate(parts) if _WILDCARD.search(part))
        paths = [self.inside(owner.parent.joinpath(*parts[:fixed]))]
        for part in parts[fixed:]:
            # Keyed by real path, so that links cannot multiply the walk.
            paths = list({tree.real(path): path for path in reversed(self._step(paths, part))}.values())
        own = tree.real(owner)
        found = [self._shortest(path) for path in paths if is_wanted(path) and tree.real(path) != own]
        if not found:
            raise PathError(f"matches no file; {_RELATIVE}")
        return sorted(found, key=lambda path: path.parts)

    def _step(self, folders: list[Path], part: str) -> list[Path]:
        if part == "..":
            return [self.inside(folder / part) for folder in folders]
        if part == "**":
            return follow_glob(folders, part, self.subfolders)
        return list(
            map(self.inside, follow_glob(folders, part, lambda at: self.children(at, part.startswith("."))))
        )

    def contains(self, path: Path) -> bool:
        """Return whether the path lies under the root, once links are followed."""
        return self.tree.real(path).is_relative_to(self._root)

    def inside(self, path: Path) -> Path:
        """Return the path, or raise PathError if it leads outside the root."""
        if not self.contains(path):
            raise PathError(_OUTSIDE)
        return path

    def children(self, folder: Path, hidden: bool = False) -> list[Path]:
        """Return what a folder holds, with the names that start with a dot only if `hidden`."""
        try:
            return [folder / name for name in self.tree.names(folder) if hidden or not name.startswith(".")]
        except (NotADirectoryError, FileNotFoundError):
            return []
        except OSError as error:
            raise PathError(f"leads to a folder that cannot be read: {error.strerror}") from None

    def subfolders(self, folder: Path, hidden: bool = False) -> list[Path]:
        """Return the folders in a folder, without links, which could lead round in a circle."""
        tree = self.tree
        return [
            child
            for child in self.children(folder, hidden)
            if tree.is_folder(child) and not tree.is_link(child)
        ]

    def _shortest(self, path: Path) -> Path:
        """Return the path without `..`, unless a link makes that another file."""
        short, real = Path(os.path.normpath(path)), self.tree.real(path)
        return short if self.tree.real(short) == real else real
