"""Specifications as they were at an earlier commit."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path

from pytest_reqsanity.specification.errors import (
    Location,
    NotASpecificationError,
    SpecificationError,
    refusal,
)
from pytest_reqsanity.specification.files.decoding import read_text
from pytest_reqsanity.specification.files.git import Git, GitError
from pytest_reqsanity.specification.files.git_tree import CommitTree
from pytest_reqsanity.specification.files.recognising import is_scrambled
from pytest_reqsanity.specification.files.tree import DISK
from pytest_reqsanity.specification.model import Specification
from pytest_reqsanity.specification.versions import share_kept

from .loading import parse_in

#: As for git, a file is renamed if half of it is kept.
_KEPT_IN_A_RENAME = 0.5


def load_base_specification(
    spec: Specification, ref: str, *, root: Path | None = None
) -> Specification | None:
    """Return the specification as it is at the merge base of `ref` and `HEAD`, or None if it is new.

    It may have another name there. Raises SpecificationError if git cannot tell, or if it does not load
    there.
    """
    folder = spec.path.absolute().parent
    try:
        return History(folder, Git(folder).merge_base(ref), root, [spec.path.suffix]).earlier_version(spec)
    except GitError as error:
        raise refusal(Location(spec.path), str(error)) from None


class History:
    """One commit of the repository round a folder. Any member may raise GitError."""

    def __init__(self, folder: Path, commit: str, root: Path | None, suffixes: Iterable[str] = ()) -> None:
        """Look for specifications among the YAML files, and among those with one of `suffixes`."""
        self._root = root
        self._suffixes = (".yaml", ".yml", *(each.lower() for each in suffixes))
        real_top = DISK.real(Git(folder).top())
        # By the name that the caller knows it under, which may go through a link.
        self._top = next(
            (each for each in (folder, *folder.parents) if DISK.real(each) == real_top), real_top
        )
        self._git, self._tree = Git(self._top), CommitTree(self._top, commit)
        self._loaded: dict[Path, Specification | None] = {}

    def load(self, path: Path, like: Specification | None = None) -> Specification | None:
        """Return the commit's specification at a path, or None. A broken one raises SpecificationError."""
        if path not in self._loaded:
            self._loaded[path] = self._load(path, like)
        return self._loaded[path]

    def _load(self, path: Path, like: Specification | None) -> Specification | None:
        with closing(self._tree) as tree:
            text = read_text(path, tree) if tree.is_file(path) else ""
            with suppress(NotASpecificationError):
                return (
                    parse_in(tree, text, path, self._root, like, allows_prose=True) if text.strip() else None
                )
        if is_scrambled(text, path.name):
            advice = "if it was stored through a filter of git's, keep that filter and its attribute set up"
            raise refusal(Location(path), f"this is not readable text; {advice}")
        return None

    def earlier_version(self, spec: Specification) -> Specification | None:
        """Return the commit's version of a specification: at its path, or under its former name."""
        if earlier := self.load(spec.path, like=spec):
            return earlier
        # Such a file would look new in every run, and so could never lose a guarantee.
        if not DISK.real(spec.path).is_relative_to(DISK.real(self._top)):
            raise GitError(f"{spec.path.name} lies outside the repository.")
        if Git(spec.path.parent).line("check-ignore", "--", f"./{spec.path.name}"):
            raise GitError(f"git ignores {spec.path.name}. Commit it, or name its sources in a file that is.")
        candidates = []
        for path in self.vanished:
            with suppress(SpecificationError):
                if old := self.load(path):
                    candidates.append((share_kept(old, spec), path.name == spec.path.name, old))
        share, _, best = max(candidates, key=lambda each: each[:2], default=(0.0, False, None))
        return best if share >= _KEPT_IN_A_RENAME else None

    @cached_property
    def vanished(self) -> list[Path]:
        """What may have been a specification and has left the work tree, whether or not that is committed.

        Those whose names mark them as only for including are left out.
        """
        named = self._contents[0]
        gone = [path for path in named if not path.name.startswith("_") and not os.path.lexists(path)]
        return [path for path in gone if self._left_out.isdisjoint((path, *path.parents))]

    @property
    def unreadable(self) -> dict[Path, GitError]:
        """The submodules of which git cannot tell what has vanished."""
        return {path: error for path, error in self._contents[1].items() if path not in self._left_out}

    # Unlike `git diff`, these read no file's content, and run no filter.
    @cached_property
    def _contents(self) -> tuple[list[Path], dict[Path, GitError]]:
        return self._tree.files_ending_in(self._suffixes)

    @cached_property
    def _left_out(self) -> set[Path]:
        """What a sparse checkout does not have."""
        return {self._top / each[2:] for each in self._git.records("ls-files", "-t") if each[0] == "S"}
